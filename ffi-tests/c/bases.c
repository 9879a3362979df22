/* Each built-in basis spans what the header says, as the C library computes it. */
#define _XOPEN_SOURCE 700
#include "definition.h"

static const double RATES[] = {-2, 0, 3}, CENTRES[] = {0.5, 1, 1.75};
#define FREQUENCY 1.5
#define SHAPE 1.25
#define A 0.5
#define B 2.0

static int waves(double x, int dim, double *f, double *df, void *user)
{
    monomials(x, 1, f, df, user);
    for (int k = 1; 2 * k < dim; k++) {
        double rate = k * FREQUENCY;
        f[2 * k - 1] = sin(rate * x), df[2 * k - 1] = rate * cos(rate * x);
        f[2 * k] = cos(rate * x), df[2 * k] = -rate * sin(rate * x);
    }
    return 0;
}

static int exponentials(double x, int dim, double *f, double *df, void *user)
{
    (void)user;
    for (int k = 0; k < dim; k++) f[k] = exp(RATES[k] * x), df[k] = RATES[k] * f[k];
    return 0;
}

static int bessels(double x, int dim, double *f, double *df, void *user)
{
    (void)user;
    for (int k = 0; k < dim; k++) f[k] = jn(k, FREQUENCY * x), df[k] = k * f[k] / x - FREQUENCY * jn(k + 1, FREQUENCY * x);
    return 0;
}

static int gaussians(double x, int dim, double *f, double *df, void *user)
{
    (void)user;
    for (int k = 0; k < dim; k++) {
        double distance = SHAPE * (x - CENTRES[k]);
        f[k] = exp(-distance * distance), df[k] = -2 * SHAPE * distance * f[k];
    }
    return 0;
}

static int waves_and_a_line(double x, int dim, double *f, double *df, void *user)
{
    f[dim - 1] = x, df[dim - 1] = 1;
    return waves(x, dim - 1, f, df, user);
}

static int layer_values(double x, int dim, double *f, void *user)
{
    double unused[MOST];
    return layer(x, dim, f, unused, user);
}

/* Frees the basis, and returns the error that is reported for derivatives that it did not give. */
static double check_span(fsbp_basis *basis, int dim, fsbp_basis_fn functions)
{
    CHECK(fsbp_basis_dim(basis) == dim);
    fsbp_operator *op = into_operator(basis, A, B, NULL);
    check_definition(op, A, B, dim, functions, NULL);
    double error = reported(op, FSBP_REPORT_DERIVATIVE_ERROR);
    fsbp_operator_free(op);
    return error;
}

static fsbp_basis *into_union(fsbp_basis *first, fsbp_basis *second)
{
    fsbp_basis *both;
    OK(fsbp_basis_new_union(first, second, &both));
    fsbp_basis_free(first), fsbp_basis_free(second);
    return both;
}

static void families_span_their_functions(void)
{
    fsbp_basis *basis;
    double copied[3];
    OK(fsbp_basis_new_polynomials(4, &basis));
    check_span(basis, 5, monomials);
    OK(fsbp_basis_new_trigonometric(2, FREQUENCY, &basis));
    check_span(basis, 5, waves);
    OK(fsbp_basis_new_bessel(3, FREQUENCY, &basis));
    check_span(basis, 4, bessels);
    OK(fsbp_basis_new_exponentials(3, memcpy(copied, RATES, sizeof copied), &basis));
    mark(copied, sizeof copied);
    check_span(basis, 3, exponentials);
    OK(fsbp_basis_new_gaussians(3, memcpy(copied, CENTRES, sizeof copied), SHAPE, &basis));
    mark(copied, sizeof copied);
    check_span(basis, 3, gaussians);
}

static void a_union_keeps_a_shared_constant_once(void)
{
    fsbp_basis *line, *wave;
    OK(fsbp_basis_new_polynomials(1, &line));
    OK(fsbp_basis_new_trigonometric(1, FREQUENCY, &wave));
    CHECK(check_span(into_union(line, wave), 4, waves_and_a_line) == 0);
}

static void values_alone_are_enough(void)
{
    fsbp_basis *values;
    OK(fsbp_basis_new_values(3, layer_values, NULL, &values));
    CHECK(check_span(values, 3, layer) > 0);
    OK(fsbp_basis_new_values(1, layer_values, NULL, &values));
    CHECK(check_span(into_union(new_basis(2, monomials, NULL), values), 3, layer) > 0);
}

static int one_and_square(double x, int dim, double *f, void *user)
{
    (void)dim, (void)user;
    f[0] = 1, f[1] = x * x;
    return 0;
}

static void a_witness_has_determinants_of_opposite_sign(void)
{
    fsbp_basis *basis;
    int found;
    double p[2], q[2];
    OK(fsbp_basis_new_values(2, one_and_square, NULL, &basis));
    OK(fsbp_basis_tchebyshev_witness(basis, -1, 1, &found, p, q, 2));
    CHECK(found == 1 && p[0] < p[1] && q[0] < q[1]);
    CHECK((p[1] * p[1] - p[0] * p[0]) * (q[1] * q[1] - q[0] * q[0]) < 0);

    /* x^2 rises on [1, 2], so there it is a Tchebyshev system. */
    mark(p, sizeof p), mark(q, sizeof q);
    OK(fsbp_basis_tchebyshev_witness(basis, 1, 2, &found, p, q, 2));
    CHECK(found == 0 && is_marked(p, sizeof p) && is_marked(q, sizeof q));
    fsbp_basis_free(basis);
}

int main(void)
{
    families_span_their_functions();
    a_union_keeps_a_shared_constant_once();
    values_alone_are_enough();
    a_witness_has_determinants_of_opposite_sign();
    return 0;
}
