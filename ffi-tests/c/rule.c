/* Rules against closed forms and known moments. */
#include "definition.h"

/* Frees the basis, and returns the number of nodes. */
static int build(fsbp_basis *basis, double a, double b, const fsbp_options *options, double *x, double *w)
{
    fsbp_rule *rule;
    double error, rank_f, rank_g;
    int dim = fsbp_basis_dim(basis);
    OK(fsbp_rule_new(basis, a, b, options, &rule));
    fsbp_basis_free(basis);
    OK(fsbp_rule_nodes(rule, x, MOST));
    OK(fsbp_rule_weights(rule, w, MOST));
    OK(fsbp_rule_report(rule, FSBP_REPORT_ERROR, &error));
    OK(fsbp_rule_report(rule, FSBP_REPORT_RANK_F, &rank_f));
    OK(fsbp_rule_report(rule, FSBP_REPORT_RANK_G, &rank_g));
    CHECK(error <= TOLERANCE && rank_f == 0 && rank_g == dim);
    int n = fsbp_rule_size(rule);
    fsbp_rule_free(rule);
    return n;
}

static void check_classical(fsbp_options *options, int ends, int dim, int n, const double *nodes, const double *weights)
{
    double x[MOST], w[MOST];
    OK(fsbp_options_set_endpoints(options, ends));
    CHECK(build(new_basis(dim, monomials, NULL), -1, 1, options, x, w) == n);
    for (int i = 0; i < n; i++) {
        CLOSE(x[i], nodes[i], ROUNDING);
        CLOSE(w[i], weights[i], ROUNDING);
    }
}

static void monomials_give_the_classical_rules(fsbp_options *options)
{
    double g = sqrt(0.6), l = sqrt(0.2);
    check_classical(options, FSBP_GAUSS, 6, 3, (double[]){-g, 0, g}, (double[]){5. / 9, 8. / 9, 5. / 9});
    check_classical(options, FSBP_LOBATTO, 6, 4, (double[]){-1, -l, l, 1}, (double[]){1. / 6, 5. / 6, 5. / 6, 1. / 6});
    check_classical(options, FSBP_RADAU_LEFT, 3, 2, (double[]){-1, 1. / 3}, (double[]){0.5, 1.5});
    check_classical(options, FSBP_RADAU_RIGHT, 3, 2, (double[]){-1. / 3, 1}, (double[]){1.5, 0.5});
}

static int powers_and_logarithms(double x, int dim, double *f, void *user)
{
    (void)user;
    for (int k = 0; 2 * k < dim; k++) f[2 * k] = pow(x, k), f[2 * k + 1] = pow(x, k) * log(x);
    return 0;
}

static void a_singular_space_has_its_known_moments(fsbp_options *options)
{
    fsbp_basis *basis;
    double x[MOST], w[MOST], f[6], sums[6] = {0};
    OK(fsbp_basis_new_values(6, powers_and_logarithms, NULL, &basis));
    OK(fsbp_options_set_endpoints(options, FSBP_GAUSS));
    CHECK(build(basis, 0, 1, options, x, w) == 3);
    for (int i = 0; i < 3; i++) {
        powers_and_logarithms(x[i], 6, f, NULL);
        for (int k = 0; k < 6; k++) sums[k] += w[i] * f[k];
    }
    for (int k = 0; k < 3; k++) {
        CLOSE(sums[2 * k], 1.0 / (k + 1), TOLERANCE);
        CLOSE(sums[2 * k + 1], -1.0 / ((k + 1) * (k + 1)), TOLERANCE);
    }
}

static int semicircle(double x, int dim, double *f, void *user)
{
    (void)dim, (void)user;
    f[0] = sqrt((1 - x) * (1 + x));
    return 0;
}

static void a_weight_function_gives_chebyshevs_second_rule(fsbp_options *options)
{
    fsbp_basis *weight;
    OK(fsbp_basis_new_values(1, semicircle, NULL, &weight));
    OK(fsbp_options_set_weight_function(options, weight));
    fsbp_basis_free(weight);
    check_classical(options, FSBP_GAUSS, 4, 2, (double[]){-0.5, 0.5}, (double[]){PI / 4, PI / 4});
    OK(fsbp_options_set_weight_function(options, NULL));
    check_classical(options, FSBP_GAUSS, 2, 1, (double[]){0}, (double[]){2});
}

static int logarithm(double x, int dim, double *f, void *user)
{
    (void)dim, (void)user;
    f[0] = -log(fabs(x - 0.3));
    return 0;
}

static void a_breakpoint_admits_a_singular_weight(fsbp_options *options)
{
    fsbp_basis *weight, *polynomials;
    double x[MOST], w[MOST];
    OK(fsbp_basis_new_values(1, logarithm, NULL, &weight));
    OK(fsbp_options_set_weight_function(options, weight));
    fsbp_basis_free(weight);
    OK(fsbp_options_set_endpoints(options, FSBP_GAUSS));
    OK(fsbp_options_set_breakpoints(options, 1, (double[]){0.3}));
    /* A refusal must leave the breakpoint in place. */
    REFUSED(fsbp_options_set_breakpoints(options, 1, (double[]){NAN}), FSBP_ERR_ARGUMENT, "breakpoint");
    OK(fsbp_basis_new_polynomials(9, &polynomials));
    CHECK(build(polynomials, 0, 1, options, x, w) == 5);
    CLOSE(w[0] + w[1] + w[2] + w[3] + w[4], 1 - 0.3 * log(0.3) - 0.7 * log(0.7), 1e-12);
}

static int decay(double x, int dim, double *f, void *user)
{
    (void)dim, (void)user;
    f[0] = exp(-x);
    return 0;
}

static void an_infinite_end_gives_laguerres_rule(fsbp_options *options)
{
    fsbp_basis *weight;
    double x[MOST], w[MOST];
    OK(fsbp_basis_new_values(1, decay, NULL, &weight));
    OK(fsbp_options_set_weight_function(options, weight));
    fsbp_basis_free(weight);
    OK(fsbp_options_set_endpoints(options, FSBP_RADAU_RIGHT));
    CHECK(build(new_basis(4, monomials, NULL), 0, INFINITY, options, x, w) == 2);
    CLOSE(x[0], 2 - sqrt(2), TOLERANCE);
    CLOSE(w[1], (2 - sqrt(2)) / 4, TOLERANCE);
}

int main(void)
{
    fsbp_options *options = new_options();
    monomials_give_the_classical_rules(options);
    a_singular_space_has_its_known_moments(options);
    a_weight_function_gives_chebyshevs_second_rule(options);
    a_breakpoint_admits_a_singular_weight(options);
    an_infinite_end_gives_laguerres_rule(options);
    fsbp_options_free(options);
    return 0;
}
