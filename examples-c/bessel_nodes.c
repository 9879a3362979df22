/* Prints the nodes and weights of two operators for the Bessel functions J_0 to J_9 on [0, 25]: the one with the
 * fewest nodes, and the one with the fewest equispaced nodes. Fails unless the first has fewer.
 *
 *   cc bessel_nodes.c $(pkg-config --cflags --libs fsbp) -o bessel_nodes
 */

#include <fsbp.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_NODES = 128 };

static void require(int status) {
    if (status == FSBP_OK) return;
    fprintf(stderr, "%s\n", fsbp_last_error());
    exit(EXIT_FAILURE);
}

static void print_rule(const char *name, const fsbp_operator *op) {
    double x[MAX_NODES], w[MAX_NODES];
    require(fsbp_operator_nodes(op, x, MAX_NODES));
    require(fsbp_operator_weights(op, w, MAX_NODES));
    printf("# %s\n", name);
    for (int i = 0; i < fsbp_operator_size(op); i++) printf("%.16e %.16e\n", x[i], w[i]);
    printf("\n\n"); /* ends a gnuplot data set */
}

int main(void) {
    fsbp_basis *bessel;
    fsbp_operator *optimal, *equispaced;
    require(fsbp_basis_new_bessel(9, 1, &bessel));
    require(fsbp_operator_new(bessel, 0, 25, NULL, &optimal));
    require(fsbp_operator_new_equispaced(bessel, 0, 25, NULL, &equispaced));

    print_rule("optimal", optimal);
    print_rule("equispaced", equispaced);
    const int saves_nodes = fsbp_operator_size(optimal) < fsbp_operator_size(equispaced);

    fsbp_operator_free(equispaced);
    fsbp_operator_free(optimal);
    fsbp_basis_free(bessel);
    return saves_nodes ? EXIT_SUCCESS : EXIT_FAILURE;
}
