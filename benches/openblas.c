/* The table of products.rs for OpenBLAS on one thread, if it is installed. */
#include <dlfcn.h>
#include <math.h>
#include <string.h>

#include "timing.h"

#define SPAN_SECONDS 0.3
enum { LARGEST = 1024 };

static void (*dgemm)(const char *, const char *, const int *, const int *, const int *, const double *, const double *,
                     const int *, const double *, const int *, const double *, double *, const int *);
static void (*dgetrf)(const int *, const int *, double *, const int *, int *, int *);
static double left[LARGEST * LARGEST], right[LARGEST * LARGEST], result[LARGEST * LARGEST];

static void multiply(int n)
{
    const double one = 1, zero = 0;
    dgemm("N", "N", &n, &n, &n, &one, left, &n, right, &n, &zero, result, &n);
}

static void factor(int n)
{
    int exchanges[LARGEST], info;
    memcpy(result, left, sizeof(double) * n * n);
    dgetrf(&n, &n, result, &n, exchanges, &info);
}

static double best_gigaflops(double operations, void (*run)(int), int n)
{
    double start = seconds(), best = INFINITY;
    while (seconds() - start < SPAN_SECONDS) {
        double before = seconds();
        run(n);
        best = fmin(best, seconds() - before);
    }
    return 1e-9 * operations / best;
}

int main(void)
{
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    void *openblas = dlopen("libopenblas.so.0", RTLD_NOW);
    if (!openblas)
        return puts("OpenBLAS is not installed, so there is nothing to compare with."), 0;
    *(void **)&dgemm = dlsym(openblas, "dgemm_"), *(void **)&dgetrf = dlsym(openblas, "dgetrf_");
    for (int k = 0; k < LARGEST * LARGEST; k++)
        left[k] = drand48() - 0.5, right[k] = drand48() - 0.5;
    printf("%-16s %8s %8s\n", "OpenBLAS", "product", "LU");
    for (int n = 64; n <= LARGEST; n *= 2) {
        double product = best_gigaflops(2 * pow(n, 3), multiply, n);
        printf("%16d %8.1f %8.1f\n", n, product, best_gigaflops(2 * pow(n, 3) / 3, factor, n));
    }
    return 0;
}
