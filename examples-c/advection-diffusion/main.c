/* Compares SBP operators on an advection-diffusion boundary layer: section 4.2 of Hale, Harley, Nchupang and
 * Nordstrom, "Summation-by-parts operators for general function spaces: Optimal nodes".
 *
 *   cc -O2 main.c layer.c ldg.c mesh.c $(pkg-config --cflags --libs fsbp) -lm -o advection_diffusion
 *   ./advection_diffusion [MESHES]    error against nodes on 3 to 6 meshes (default 4); fails if an order is too low
 *   ./advection_diffusion solution    x, u and the exact u on the coarsest mesh
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "layer.h"
#include "mesh.h"

/* Elements of 4 and of 5 nodes both fill this budget, so the operators meet at equal node counts. */
enum { COARSEST_NODES = 20 };
enum { FEWEST_MESHES = 3, DEFAULT_MESHES = 4, MOST_MESHES = 6 };

/* In place of an order: the solution lies in the space, so every error must be rounding. */
enum { EXACT = 0 };

/* How far below its limit an order may be on meshes this coarse. */
static const double ORDER_SLACK = 0.3;

typedef struct {
    const char *name;
    Method method;
    int order; /* a space of p + 1 functions that tends to the polynomials guarantees p */
} Experiment;

static const Experiment EXPERIMENTS[] = {
    {"cubic-equispaced", {CUBIC, 0, EQUISPACED}, 3},
    {"cubic-optimal", {CUBIC, 0, OPTIMAL}, 3},
    {"exponential-equispaced", {EXPONENTIAL, SPEED / DIFFUSIVITY, EQUISPACED}, EXACT},
    {"exponential-optimal", {EXPONENTIAL, SPEED / DIFFUSIVITY, OPTIMAL}, EXACT},
    {"detuned-equispaced", {EXPONENTIAL, 0.9 * SPEED / DIFFUSIVITY, EQUISPACED}, 2},
    {"detuned-optimal", {EXPONENTIAL, 0.9 * SPEED / DIFFUSIVITY, OPTIMAL}, 2},
};

static int check(int holds, const Experiment *experiment, const char *complaint) {
    if (!holds) fprintf(stderr, "%s: %s\n", experiment->name, complaint);
    return holds;
}

static int print_convergence(const Experiment *experiment, int meshes) {
    int passed = 1, previous_elements = 0;
    double order = NAN, previous_error = NAN;
    printf("# nodes  elements       error  time error  order\n");
    for (int level = 0; level < meshes; level++) {
        const Mesh mesh = mesh_new(experiment->method, COARSEST_NODES << level);
        const Solution solution = layer_solve(&mesh);
        printf("%7d %9d %11.3e %11.1e", mesh_size(&mesh), mesh.elements, solution.error, solution.time_error);
        if (experiment->order == EXACT) {
            passed &= check(solution.error <= ROUNDING_LEVEL, experiment, "the error is above rounding level");
        } else if (level > 0) {
            order = log(previous_error / solution.error) / log((double)mesh.elements / previous_elements);
            printf(" %6.2f", order);
        }
        printf("\n");
        passed &= check(time_error_is_negligible(&solution), experiment, "the time error is too large");
        previous_elements = mesh.elements;
        previous_error = solution.error;
    }
    if (experiment->order == EXACT) return passed;
    return passed & check(order >= experiment->order - ORDER_SLACK, experiment, "the order is too low");
}

static int print_solution(const Experiment *experiment) {
    const Mesh mesh = mesh_new(experiment->method, COARSEST_NODES);
    const Solution solution = layer_solve(&mesh);
    for (int i = 0; i < mesh_size(&mesh); i++) {
        const double x = mesh_node(&mesh, i);
        printf("%.8f %15.8e %15.8e\n", x, solution.u[i], layer_exact(x, END_TIME));
    }
    return check(time_error_is_negligible(&solution), experiment, "the time error is too large");
}

int main(int argc, char **argv) {
    const int wants_solution = argc > 1 && strcmp(argv[1], "solution") == 0;
    const int meshes = argc > 1 && !wants_solution ? atoi(argv[1]) : DEFAULT_MESHES;
    if (argc > 2 || meshes < FEWEST_MESHES || meshes > MOST_MESHES) {
        fprintf(stderr, "usage: %s [MESHES | solution], with %d to %d meshes\n", argv[0], FEWEST_MESHES, MOST_MESHES);
        return EXIT_FAILURE;
    }

    int passed = 1;
    for (size_t i = 0; i < sizeof EXPERIMENTS / sizeof *EXPERIMENTS; i++) {
        printf("# %s\n", EXPERIMENTS[i].name);
        passed &= wants_solution ? print_solution(&EXPERIMENTS[i]) : print_convergence(&EXPERIMENTS[i], meshes);
        printf("\n\n"); /* ends a gnuplot data set */
    }
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
