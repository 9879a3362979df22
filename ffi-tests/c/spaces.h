/* Bases and options that several tests use. */
#ifndef SPACES_H
#define SPACES_H

#include "check.h"

/* 1, x, x^2, ... */
static inline int monomials(double x, int dim, double *f, double *df, void *user)
{
    (void)user;
    f[0] = 1, df[0] = 0;
    for (int k = 1; k < dim; k++) f[k] = x * f[k - 1], df[k] = k * f[k - 1];
    return 0;
}

/* Monomials, and last exp(rate x), where user points to the rate. With dim 3 and NULL it is the paper's example I. */
static inline int layer(double x, int dim, double *f, double *df, void *user)
{
    double rate = user ? *(const double *)user : 1;
    monomials(x, dim, f, df, NULL);
    f[dim - 1] = exp(rate * x), df[dim - 1] = rate * f[dim - 1];
    return 0;
}

static inline int returns_seven(double x, int dim, double *f, double *df, void *user)
{
    monomials(x, dim, f, df, user);
    return 7;
}

static inline fsbp_basis *new_basis(int dim, fsbp_basis_fn functions, void *user)
{
    fsbp_basis *basis;
    OK(fsbp_basis_new(dim, functions, user, &basis));
    return basis;
}

static inline fsbp_options *new_options(void)
{
    fsbp_options *options;
    OK(fsbp_options_new(&options));
    return options;
}

/* Frees the basis, which the operator outlives. */
static inline fsbp_operator *into_operator(fsbp_basis *basis, double a, double b, const fsbp_options *options)
{
    fsbp_operator *op;
    OK(fsbp_operator_new(basis, a, b, options, &op));
    fsbp_basis_free(basis);
    return op;
}

static inline void equispaced(int n, double a, double b, double *x)
{
    for (int i = 0; i < n; i++) x[i] = a + (b - a) * i / (n - 1);
}

#endif
