/* Checks the energy identity of ldg.h, and conservation, on random data. Run it after changing a penalty.
 *
 *   cc -O2 identities.c ldg.c mesh.c $(pkg-config --cflags --libs fsbp) -lm -o identities
 */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "ldg.h"

enum { NODES = 40, TRIALS = 100 };

/* Some tens of roundings, relative to the terms that cancel. */
static const double TOLERANCE = 1e-14;

static double uniform(double low, double high) {
    return low + (high - low) * rand() / RAND_MAX;
}

static double square(double x) {
    return x * x;
}

static double energy_defect(const Ldg *ldg, BoundaryData g, const double *u, const double *rate) {
    const Mesh *mesh = ldg->mesh;
    const int last = mesh_size(mesh) - 1;
    double phi[MAX_MESH_NODES];
    ldg_gradient(ldg, u, phi);

    const double gain = (square(g.left) + square(g.right)) / ldg->a;
    double loss = 2 * ldg->epsilon * mesh_inner_product(mesh, phi, phi);
    loss += (square(ldg->a * u[0] - g.left) + square(ldg->a * u[last] - g.right)) / ldg->a;
    for (int right = mesh->n; right < last; right += mesh->n) {
        loss += ldg->a * square(u[right - 1] - u[right]) + ldg->epsilon * square(phi[right - 1] - phi[right]);
    }
    return fabs(2 * mesh_inner_product(mesh, u, rate) - (gain - loss)) / (gain + loss);
}

/* The integral of u changes only by the fluxes through the two ends. */
static double conservation_defect(const Ldg *ldg, BoundaryData g, const double *u, const double *rate) {
    const Mesh *mesh = ldg->mesh;
    const int last = mesh_size(mesh) - 1;
    double change = 0, scale = 0;
    for (int i = 0; i <= last; i++) {
        change += mesh->weight[i % mesh->n] * rate[i];
        scale += mesh->weight[i % mesh->n] * fabs(rate[i]);
    }
    return fabs(change - (g.left + g.right - ldg->a * u[last])) / scale;
}

/* Unlike fmax, this keeps a NaN. */
static double worse(double x, double y) {
    return x > y || isnan(x) ? x : y;
}

int main(void) {
    const Method methods[] = {
        {CUBIC, 0, EQUISPACED}, {CUBIC, 0, OPTIMAL}, {EXPONENTIAL, 10, EQUISPACED}, {EXPONENTIAL, 10, OPTIMAL}};
    double energy = 0, conservation = 0;
    for (size_t m = 0; m < sizeof methods / sizeof *methods; m++) {
        const Mesh mesh = mesh_new(methods[m], NODES);
        for (int trial = 0; trial < TRIALS; trial++) {
            const Ldg ldg = {&mesh, .a = uniform(0.5, 2), .epsilon = uniform(0.01, 1), .left_share = uniform(-1, 2)};
            const BoundaryData g = {uniform(-1, 1), uniform(-1, 1)};
            double u[NODES], rate[NODES];
            for (int i = 0; i < NODES; i++) u[i] = uniform(-1, 1);
            ldg_rate(&ldg, g, u, rate);
            energy = worse(energy, energy_defect(&ldg, g, u, rate));
            conservation = worse(conservation, conservation_defect(&ldg, g, u, rate));
        }
    }
    printf("energy %.1e\nconservation %.1e\n", energy, conservation);
    return worse(energy, conservation) <= TOLERANCE ? EXIT_SUCCESS : EXIT_FAILURE;
}
