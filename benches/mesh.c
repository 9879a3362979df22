/* Times a mesh of 10,000 elements, each with cubics and an exponential of its own rate, on 1 and 2 threads. */
#include <omp.h>
#include <math.h>

#include "timing.h"

enum { ELEMENTS = 10000, NODES = 7, CHUNK = 100, RUNS = 5 };

static double edges[ELEMENTS + 1], x[ELEMENTS][NODES], w[ELEMENTS][NODES], d[ELEMENTS][NODES][NODES];

/* What one thread's callbacks share. */
struct element {
    int first;
    double left, width, rate;
};

/* The exponential rises over its element by between e^1 and e^20, so that none is a polynomial to rounding. */
static int choose_element(int index, int count, void *user)
{
    struct element *element = user;
    int e = element->first + index;
    (void)count;
    element->left = edges[e];
    element->width = edges[e + 1] - edges[e];
    element->rate = 1 + 19.0 * e / ELEMENTS;
    return 0;
}

static int cubics_and_exponential(double position, int dim, double *f, double *df, void *user)
{
    const struct element *element = user;
    double s = (position - element->left) / element->width;
    f[0] = 1, df[0] = 0;
    for (int k = 1; k < dim - 1; k++)
        f[k] = s * f[k - 1], df[k] = k * f[k - 1] / element->width;
    f[dim - 1] = exp(element->rate * s), df[dim - 1] = element->rate / element->width * f[dim - 1];
    return 0;
}

static double build_mesh(int threads)
{
    double start = seconds();
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int first = 0; first < ELEMENTS; first += CHUNK) {
        struct element element = {first, 0, 0, 0};
        fsbp_basis *basis;
        require(fsbp_basis_new(5, cubics_and_exponential, &element, &basis));
        require(fsbp_mesh_operators(basis, CHUNK, edges + first, NODES, NULL, choose_element, &element, FSBP_ROW_MAJOR,
                                    x[first], w[first], d[first][0], NULL, NULL, NULL));
        fsbp_basis_free(basis);
    }
    return seconds() - start;
}

int main(void)
{
    double best[2] = {INFINITY, INFINITY};
    for (int e = 0; e <= ELEMENTS; e++)
        edges[e] = pow((double)e / ELEMENTS, 1.5);
    for (int run = 0; run < RUNS; run++)
        for (int threads = 1; threads <= 2; threads++)
            best[threads - 1] = fmin(best[threads - 1], build_mesh(threads));
    printf("%d elements of %d nodes: %.3f s on 1 thread, %.3f s on 2 (%.2f times as fast)\n", ELEMENTS, NODES, best[0],
           best[1], best[0] / best[1]);
    return 0;
}
