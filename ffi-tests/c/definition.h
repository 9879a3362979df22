/* Reads a small operator, and checks it against the definition of summation by parts. */
#ifndef DEFINITION_H
#define DEFINITION_H

#include "spaces.h"

enum { MOST = 48 };
/* The library's default tolerance. */
#define TOLERANCE 1e-13
/* A few roundings of numbers near 1. */
#define ROUNDING 1e-14

typedef double matrix[MOST][MOST];

typedef struct {
    int n;
    double x[MOST], w[MOST], left[MOST], right[MOST];
    matrix d, q;
} arrays;

static inline void read_matrix(const fsbp_operator *op, int which, matrix out)
{
    OK(fsbp_operator_matrix(op, which, FSBP_ROW_MAJOR, (double *)out, MOST));
}

static inline arrays read_arrays(const fsbp_operator *op)
{
    arrays s;
    memset(&s, 0, sizeof s);
    s.n = fsbp_operator_size(op);
    OK(fsbp_operator_nodes(op, s.x, MOST));
    OK(fsbp_operator_weights(op, s.w, MOST));
    OK(fsbp_operator_boundary(op, s.left, s.right, MOST));
    read_matrix(op, FSBP_MATRIX_D, s.d);
    read_matrix(op, FSBP_MATRIX_Q, s.q);
    return s;
}

static inline double reported(const fsbp_operator *op, int key)
{
    double value;
    OK(fsbp_operator_report(op, key, &value));
    return value;
}

static inline double dot(int n, const double *u, const double *v)
{
    double sum = 0;
    for (int i = 0; i < n; i++) sum += u[i] * v[i];
    return sum;
}

/* f[k][i] and df[k][i] are function k at x[i]. */
static inline void tabulate(int n, const double *x, int dim, fsbp_basis_fn functions, void *user, matrix f, matrix df)
{
    for (int i = 0; i < n; i++) {
        double value[MOST], slope[MOST];
        functions(x[i], dim, value, slope, user);
        for (int k = 0; k < dim; k++) f[k][i] = value[k], df[k][i] = slope[k];
    }
}

/* Everything that FSBP_OK promises of an operator on [a, b], but for its null space. */
static inline void check_definition(const fsbp_operator *op, double a, double b, int dim, fsbp_basis_fn functions,
                                    void *user)
{
    const arrays s = read_arrays(op);
    int n = s.n;
    CHECK(n >= dim && a <= s.x[0] && s.x[n - 1] <= b);
    for (int i = 0; i < n; i++) {
        CHECK(s.w[i] > 0 && (i == 0 || s.x[i - 1] < s.x[i]));
        for (int j = 0; j < n; j++) {
            CLOSE(s.q[i][j] + s.q[j][i], s.right[i] * s.right[j] - s.left[i] * s.left[j], ROUNDING);
            CLOSE(s.w[i] * s.d[i][j], s.q[i][j], ROUNDING);
        }
    }

    matrix f, df, at_ends, unused;
    tabulate(n, s.x, dim, functions, user, f, df);
    tabulate(2, (double[]){a, b}, dim, functions, user, at_ends, unused);
    for (int k = 0; k < dim; k++) {
        double size = fmax(fabs(at_ends[k][0]), fabs(at_ends[k][1])), steepest = 0;
        for (int i = 0; i < n; i++) size = fmax(size, fabs(f[k][i])), steepest = fmax(steepest, fabs(df[k][i]));
        for (int i = 0; i < n; i++)
            CLOSE(dot(n, s.d[i], f[k]), df[k][i], TOLERANCE * fmax(steepest, n * n * size / (b - a)));
        CLOSE(dot(n, s.left, f[k]), at_ends[k][0], TOLERANCE * size);
        CLOSE(dot(n, s.right, f[k]), at_ends[k][1], TOLERANCE * size);
    }
}

#endif
