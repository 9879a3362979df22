/* A basis {1, x, f} on [0, 1] whose callback goes wrong in a chosen way. */
#ifndef FAULTS_H
#define FAULTS_H

#include "spaces.h"

typedef enum { STOPS, GIVES_NAN, GIVES_INFINITY, SKIPS_VALUE, SKIPS_SLOPE, WRONG_SLOPE, JUMPS, IS_NOISY, FAULTS } fault;

/* user points to a fault. */
static inline int faulty(double x, int dim, double *f, double *df, void *user)
{
    double value = exp(x), slope = value;
    fault chosen = *(const fault *)user;
    monomials(x, dim - 1, f, df, NULL);
    if (chosen == STOPS && x > 0.5) return 7;
    if (chosen == GIVES_NAN && x > 0.5) value = NAN;
    if (chosen == GIVES_INFINITY && x > 0.5) slope = INFINITY;
    if (chosen == WRONG_SLOPE) slope *= 1.001;
    if (chosen == JUMPS && x > 0.4) value += 1;
    if (chosen == IS_NOISY) value = slope = (float)value;
    if (chosen != SKIPS_VALUE) f[dim - 1] = value;
    if (chosen != SKIPS_SLOPE) df[dim - 1] = slope;
    return 0;
}

#endif
