/* Each option changes the operator as the header says. */
#include "definition.h"

static fsbp_operator *example_1(const fsbp_options *options)
{
    fsbp_operator *op = into_operator(new_basis(3, layer, NULL), 0, 1, options);
    check_definition(op, 0, 1, 3, layer, NULL);
    return op;
}

static arrays into_arrays(fsbp_operator *op)
{
    arrays s = read_arrays(op);
    fsbp_operator_free(op);
    return s;
}

static void size_is_exact_and_zero_means_fewest(fsbp_options *options)
{
    OK(fsbp_options_set_size(options, 7));
    CHECK(into_arrays(example_1(options)).n == 7);
    OK(fsbp_options_set_size(options, 0));
    CHECK(into_arrays(example_1(options)).n == 4);
}

static void a_looser_tolerance_buys_fewer_nodes(fsbp_options *options)
{
    double rate = 0.5;
    int tight = into_arrays(into_operator(new_basis(3, layer, &rate), 0, 1, NULL)).n;
    OK(fsbp_options_set_tolerance(options, 1e-3));
    fsbp_operator *op = into_operator(new_basis(3, layer, &rate), 0, 1, options);
    CHECK(reported(op, FSBP_REPORT_ERROR) <= 1e-3);
    CHECK(into_arrays(op).n < tight);
}

static void the_ladder_finds_the_lobatto_nodes(fsbp_options *options)
{
    OK(fsbp_options_set_method(options, FSBP_METHOD_LADDER));
    const arrays s = into_arrays(into_operator(new_basis(4, monomials, NULL), -1, 1, options));
    CHECK(s.n == 4);
    CLOSE(s.x[2], sqrt(0.2), ROUNDING);
    CLOSE(s.w[2], 5.0 / 6, ROUNDING);
}

static double squared_norm_of_q(fsbp_options *options, int free_part)
{
    OK(fsbp_options_set_free_part(options, free_part));
    const arrays s = into_arrays(example_1(options));
    double sum = 0;
    for (int i = 0; i < s.n; i++) sum += dot(s.n, s.q[i], s.q[i]);
    return sum;
}

static void the_minimum_norm_q_is_smaller(fsbp_options *options)
{
    OK(fsbp_options_set_size(options, 7));
    CHECK(squared_norm_of_q(options, FSBP_FREE_PART_MINIMUM_NORM) + 1 <
          squared_norm_of_q(options, FSBP_FREE_PART_POLYNOMIAL));
}

static double weight_sum_error(const fsbp_options *options)
{
    fsbp_basis *basis;
    OK(fsbp_basis_new_exponentials(3, (double[]){0, 1, 3}, &basis));
    fsbp_operator *op = into_operator(basis, 0, 1, options);
    double claimed = reported(op, FSBP_REPORT_WEIGHT_SUM_ERROR), sum = 0;
    const arrays s = into_arrays(op);
    for (int i = 0; i < s.n; i++) sum += s.w[i];
    CLOSE(claimed, fabs(sum - 1), ROUNDING);
    return claimed;
}

static void constants_can_be_required(fsbp_options *options)
{
    /* G is e^kx for k = 1, 2, 3, 4, 6. It lacks the constants, and uses up all the freedom of three Radau nodes. */
    OK(fsbp_options_set_endpoints(options, FSBP_RADAU_LEFT));
    CHECK(weight_sum_error(options) > 1e3 * TOLERANCE);
    OK(fsbp_options_set_require_constants(options, 1));
    CHECK(weight_sum_error(options) < TOLERANCE);
}

static void d2_is_exact_and_follows_its_formula(fsbp_options *options)
{
    OK(fsbp_options_set_second_derivative(options, 1));
    fsbp_operator *op = example_1(options);
    matrix d2, f, df;
    read_matrix(op, FSBP_MATRIX_D2, d2);
    const arrays s = into_arrays(op);
    const double bound = TOLERANCE * pow(s.n, 4);
    tabulate(s.n, s.x, 3, layer, NULL, f, df);
    for (int i = 0; i < s.n; i++) {
        for (int k = 0; k < 3; k++) CLOSE(dot(s.n, d2[i], f[k]), k == 2 ? f[k][i] : 0, bound);
        for (int j = 0; j < s.n; j++) {
            double entry = (s.right[i] - s.left[i]) * s.d[i][j];
            for (int k = 0; k < s.n; k++) entry -= s.d[k][i] * s.w[k] * s.d[k][j];
            CLOSE(d2[i][j], entry / s.w[i], bound);
        }
    }
}

static void extra_integrands_are_integrated_until_cleared(fsbp_options *options)
{
    fsbp_basis *extra = new_basis(5, monomials, NULL);
    OK(fsbp_options_set_extra_integrands(options, extra));
    fsbp_basis_free(extra);
    const arrays s = into_arrays(example_1(options));
    matrix f, df;
    tabulate(s.n, s.x, 5, monomials, NULL, f, df);
    for (int k = 0; k < 5; k++) CLOSE(dot(s.n, s.w, f[k]), 1.0 / (k + 1), TOLERANCE);
    OK(fsbp_options_set_extra_integrands(options, NULL));
    CHECK(s.n > 4 && into_arrays(example_1(options)).n == 4);
}

static void a_failed_setter_changes_nothing(fsbp_options *options)
{
    OK(fsbp_options_set_size(options, 5));
    REFUSED(fsbp_options_set_size(options, 1000001), FSBP_ERR_LIMIT, "4096");
    REFUSED(fsbp_options_set_tolerance(options, NAN), FSBP_ERR_ARGUMENT, "tolerance");
    REFUSED(fsbp_options_set_band(options, 0, 3), FSBP_ERR_ARGUMENT, "half-width");
    CHECK(into_arrays(example_1(options)).n == 5);
}

static void bad_breakpoints_are_refused(fsbp_options *options)
{
    enum { LIMIT = 10000 };
    static const double zeros[LIMIT + 1];
    REFUSED(fsbp_options_set_breakpoints(NULL, 1, zeros), FSBP_ERR_ARGUMENT, "`options` is NULL");
    REFUSED(fsbp_options_set_breakpoints(options, -1, zeros), FSBP_ERR_ARGUMENT, "`count` is -1");
    REFUSED(fsbp_options_set_breakpoints(options, 1, NULL), FSBP_ERR_ARGUMENT, "`points` is NULL");
    REFUSED(fsbp_options_set_breakpoints(options, LIMIT + 1, zeros), FSBP_ERR_LIMIT, "10000");
    REFUSED(fsbp_options_set_breakpoints(options, 1, (double[]){INFINITY}), FSBP_ERR_ARGUMENT, "breakpoint 1 of 1");
    REFUSED(fsbp_options_set_breakpoints(options, 2, (double[]){0.5, NAN}), FSBP_ERR_ARGUMENT, "breakpoint 2 of 2");
    /* A construction would refuse the NaN, had it been kept. */
    CHECK(into_arrays(example_1(options)).n == 4);
    OK(fsbp_options_set_breakpoints(options, LIMIT, zeros));
    OK(fsbp_options_set_breakpoints(options, 0, NULL));
}

static void breakpoints_are_copied_and_ignored_outside(fsbp_options *options)
{
    double points[] = {7, 1, -2, 0};
    OK(fsbp_options_set_breakpoints(options, COUNT(points), points));
    points[0] = NAN;
    const arrays with = into_arrays(example_1(options)), without = into_arrays(example_1(NULL));
    CHECK(with.n == without.n && memcmp(with.x, without.x, with.n * sizeof(double)) == 0);
}

static double figure(fsbp_operator *op, int key)
{
    double value;
    OK(fsbp_operator_report(op, key, &value));
    fsbp_operator_free(op);
    return value;
}

static void the_radius_is_reported_and_bounded(fsbp_options *options)
{
    fsbp_basis *basis = new_basis(3, layer, NULL);
    fsbp_operator *op;
    fsbp_rule *rule;
    double value, radius = figure(example_1(NULL), FSBP_REPORT_SPECTRAL_RADIUS);
    CLOSE(figure(into_operator(new_basis(2, monomials, NULL), 0, 0.5, NULL), FSBP_REPORT_SPECTRAL_RADIUS), 4, 1e-14);
    CLOSE(figure(into_operator(new_basis(2, monomials, NULL), 0, 0.5, NULL), FSBP_REPORT_M_RADIUS), 16, 1e-13);
    REFUSED(fsbp_options_set_max_spectral_radius(options, -1), FSBP_ERR_ARGUMENT, "spectral radius is -1");
    OK(fsbp_options_set_max_spectral_radius(options, 0.9 * radius));
    CHECK(figure(example_1(options), FSBP_REPORT_SPECTRAL_RADIUS) <= 0.9 * radius);
    OK(fsbp_options_set_max_spectral_radius(options, 0));
    CHECK(figure(example_1(options), FSBP_REPORT_SPECTRAL_RADIUS) == radius);
    OK(fsbp_options_set_max_spectral_radius(options, 1));
    REFUSED(fsbp_operator_new_on_grid(basis, 5, (double[]){0, 0.25, 0.5, 0.75, 1}, options, &op), FSBP_ERR_INFEASIBLE,
            "least spectral radius");
    OK(fsbp_rule_new(basis, 0, 1, options, &rule));
    REFUSED(fsbp_rule_report(rule, FSBP_REPORT_SPECTRAL_RADIUS, &value), FSBP_ERR_ARGUMENT, "only an operator");
    fsbp_rule_free(rule), fsbp_basis_free(basis);
}

static void a_symmetric_operator_mirrors_its_weights(fsbp_options *options)
{
    OK(fsbp_options_set_symmetric(options, 1));
    CHECK(!figure(example_1(NULL), FSBP_REPORT_SYMMETRIC) && figure(example_1(options), FSBP_REPORT_SYMMETRIC));
    const arrays s = into_arrays(example_1(options));
    for (int i = 0; i < s.n; i++)
        CHECK(s.w[i] == s.w[s.n - 1 - i] && fabs(s.x[i] + s.x[s.n - 1 - i] - 1) <= 2e-16);
}

/* Of D on sin(k x), in the norm of the weights. It frees the operator. */
static double error_on_a_wave(fsbp_operator *op, double k)
{
    double d[7][7], sum = 0;
    OK(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, &d[0][0], 7));
    const arrays s = into_arrays(op);
    for (int i = 0; i < s.n; i++) {
        double miss = -k * cos(k * s.x[i]);
        for (int j = 0; j < s.n; j++)
            miss += d[i][j] * sin(k * s.x[j]);
        sum += s.w[i] * miss * miss;
    }
    return sqrt(sum);
}

static void test_functions_steer_spare_nodes(fsbp_options *options)
{
    fsbp_basis *wave;
    OK(fsbp_options_set_size(options, 7));
    const double plain = error_on_a_wave(example_1(options), 9);
    OK(fsbp_basis_new_trigonometric(1, 9, &wave));
    OK(fsbp_options_set_test_functions(options, wave));
    fsbp_basis_free(wave);
    CHECK(error_on_a_wave(example_1(options), 9) < plain / 5);
    OK(fsbp_options_set_test_functions(options, NULL));
    CHECK(error_on_a_wave(example_1(options), 9) == plain);
}

static void smooth_weights_are_the_spacing_inside(fsbp_options *options)
{
    fsbp_basis *basis = new_basis(3, monomials, NULL);
    fsbp_operator *op;
    double w[41];
    OK(fsbp_options_set_smooth_weights(options, 1));
    OK(fsbp_options_set_size(options, 41));
    OK(fsbp_operator_new_equispaced(basis, 0, 40, options, &op));
    OK(fsbp_operator_weights(op, w, 41));
    for (int i = 12; i <= 28; i++)
        CLOSE(w[i], 1, 0.05);
    fsbp_operator_free(op), fsbp_basis_free(basis);
}

int main(void)
{
    void (*const tests[])(fsbp_options *) = {
        size_is_exact_and_zero_means_fewest,           a_looser_tolerance_buys_fewer_nodes,
        the_ladder_finds_the_lobatto_nodes,            the_minimum_norm_q_is_smaller,
        constants_can_be_required,                     d2_is_exact_and_follows_its_formula,
        extra_integrands_are_integrated_until_cleared, a_failed_setter_changes_nothing,
        bad_breakpoints_are_refused,                   breakpoints_are_copied_and_ignored_outside,
        the_radius_is_reported_and_bounded,            a_symmetric_operator_mirrors_its_weights,
        test_functions_steer_spare_nodes,              smooth_weights_are_the_spacing_inside};
    for (int k = 0; k < COUNT(tests); k++) {
        fsbp_options *options = new_options();
        tests[k](options);
        fsbp_options_free(options);
    }
    return 0;
}
