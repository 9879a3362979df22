/* Operators on nodes that the caller gives. */
#include "definition.h"

static void example_1_needs_five_equispaced_nodes(void)
{
    /* As the paper prints them. */
    const double weights[] = {0.0759763872, 0.3620888878, 0.1244746618, 0.3608784643, 0.076581599};
    fsbp_basis *basis = new_basis(3, layer, NULL);
    fsbp_operator *given, *found;
    double x[5];
    equispaced(4, 0, 1, x);
    REFUSED(fsbp_operator_new_on_grid(basis, 4, x, NULL, &given), FSBP_ERR_INFEASIBLE, "4");
    equispaced(5, 0, 1, x);
    OK(fsbp_operator_new_on_grid(basis, 5, x, NULL, &given));
    OK(fsbp_operator_new_equispaced(basis, 0, 1, NULL, &found));
    for (int k = 0; k < 2; k++) {
        fsbp_operator *op = k ? given : found;
        const arrays s = read_arrays(op);
        CHECK(s.n == 5 && memcmp(s.x, x, sizeof x) == 0);
        for (int i = 0; i < 5; i++) CLOSE(s.w[i], weights[i], 1e-9);
        check_definition(op, 0, 1, 3, layer, NULL);
        fsbp_operator_free(op);
    }
    fsbp_basis_free(basis);
}

static void an_uneven_grid_is_kept(void)
{
    const double x[] = {0, 0.016, 0.18, 0.27, 0.377, 0.56, 0.57, 0.624, 0.857, 1};
    fsbp_basis *basis = new_basis(3, layer, NULL);
    fsbp_operator *op;
    OK(fsbp_operator_new_on_grid(basis, COUNT(x), x, NULL, &op));
    const arrays s = read_arrays(op);
    CHECK(s.n == COUNT(x) && memcmp(s.x, x, sizeof x) == 0);
    check_definition(op, 0, 1, 3, layer, NULL);
    fsbp_operator_free(op), fsbp_basis_free(basis);
}

static void a_tridiagonal_q_for_lines_is_the_central_difference(void)
{
    enum { N = 11 };
    fsbp_basis *basis = new_basis(2, monomials, NULL);
    fsbp_options *options = new_options();
    fsbp_operator *op;
    OK(fsbp_options_set_band(options, 1, 1));
    OK(fsbp_options_set_size(options, N));
    OK(fsbp_operator_new_equispaced(basis, 0, N - 1, options, &op));
    const arrays s = read_arrays(op);
    CHECK(s.n == N);
    for (int i = 0; i < N; i++) {
        int before = i > 0 ? i - 1 : i, after = i < N - 1 ? i + 1 : i;
        CLOSE(s.w[i], (after - before) / 2.0, TOLERANCE);
        for (int j = 0; j < N; j++) CLOSE(s.q[i][j], ((j == after) - (j == before)) / 2.0, TOLERANCE);
    }
    fsbp_operator_free(op), fsbp_options_free(options), fsbp_basis_free(basis);
}

int main(void)
{
    example_1_needs_five_equispaced_nodes();
    an_uneven_grid_is_kept();
    a_tridiagonal_q_for_lines_is_the_central_difference();
    return 0;
}
