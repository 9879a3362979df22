/* The function spaces of the benchmarks, as C callbacks. */
#ifndef BENCH_SPACES_H
#define BENCH_SPACES_H

#include <math.h>

#include "fsbp.h"

#define PI 3.14159265358979323846

/* 1, x, ..., x^(dim - 2) and exp(rate x), where user points at the rate. */
static int powers_and_exponential(double x, int dim, double *f, double *df, void *user)
{
    double rate = *(const double *)user;
    f[0] = 1, df[0] = 0;
    for (int k = 1; k < dim - 1; k++)
        f[k] = x * f[k - 1], df[k] = k * f[k - 1];
    f[dim - 1] = exp(rate * x), df[dim - 1] = rate * f[dim - 1];
    return 0;
}

/* J_0, ..., J_(dim - 1). */
static int bessel(double x, int dim, double *f, double *df, void *user)
{
    double above = jn(dim, x);
    (void)user;
    for (int k = 0; k < dim; k++)
        f[k] = jn(k, x);
    for (int k = 0; k < dim; k++)
        df[k] = ((k > 0 ? f[k - 1] : -f[1]) - (k + 1 < dim ? f[k + 1] : above)) / 2;
    return 0;
}

/* 1, then sin(k pi x) and cos(k pi x) for k = 1, 2, ... */
static int trigonometric(double x, int dim, double *f, double *df, void *user)
{
    (void)user;
    f[0] = 1, df[0] = 0;
    for (int j = 1; j < dim; j++) {
        double rate = (j + 1) / 2 * PI, s = sin(rate * x), c = cos(rate * x);
        f[j] = j % 2 ? s : c, df[j] = j % 2 ? rate * c : -rate * s;
    }
    return 0;
}

static int legendre(double x, int dim, double *f, double *df, void *user)
{
    (void)user;
    f[0] = 1, df[0] = 0, f[1] = x, df[1] = 1;
    for (int k = 2; k < dim; k++) {
        f[k] = ((2 * k - 1) * x * f[k - 1] - (k - 1) * f[k - 2]) / k;
        df[k] = df[k - 2] + (2 * k - 1) * f[k - 1];
    }
    return 0;
}

/* 1, x, and dim - 2 Gaussians evenly spread over [-1, 1], each as wide as their spacing. */
static int gaussians(double x, int dim, double *f, double *df, void *user)
{
    double shape = (dim - 3) / 2.0;
    (void)user;
    f[0] = 1, df[0] = 0, f[1] = x, df[1] = 1;
    for (int k = 2; k < dim; k++) {
        double distance = shape * (x + 1) - (k - 2);
        f[k] = exp(-distance * distance), df[k] = -2 * shape * distance * f[k];
    }
    return 0;
}

struct space {
    const char *name;
    fsbp_basis_fn fn;
    int dim;
    double a, b, parameter;
};

static const struct space SPACES[] = {
    {"example I", powers_and_exponential, 3, 0, 1, 1},
    {"example II", bessel, 10, 0, 25, 0},
    {"trigonometric, k = 1, 2", trigonometric, 5, 0, 1, 0},
    {"cubics with exp(10x)", powers_and_exponential, 5, 0, 1, 10},
    {"Legendre to degree 8", legendre, 9, -1, 1, 0},
    {"Legendre to degree 32", legendre, 33, -1, 1, 0},
    {"eleven Gaussians", gaussians, 13, -1, 1, 0},
};
enum { SPACE_COUNT = sizeof SPACES / sizeof SPACES[0] };

#endif
