/* A wave spectrum and a least end weight: what they change, their remedy, and tables that are refused. */
#include "check.h"

enum { N = 7 };

static const double NUMBERS[] = {4, 5, 6}, AMPLITUDES[] = {0, 1, 0};

/* The largest error of D on sin 5x. */
static double error_on_the_wave(const fsbp_basis *basis, const fsbp_options *options)
{
    fsbp_operator *op;
    double x[N], d[N][N], error = 0;
    OK(fsbp_operator_new(basis, 0, 1, options, &op));
    OK(fsbp_operator_nodes(op, x, N));
    OK(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, *d, N));
    for (int i = 0; i < N; i++) {
        double slope = 0;
        for (int j = 0; j < N; j++) slope += d[i][j] * sin(5 * x[j]);
        error = fmax(error, fabs(slope - 5 * cos(5 * x[i])));
    }
    fsbp_operator_free(op);
    return error;
}

static void spectrum(const fsbp_basis *basis, fsbp_options *options)
{
    const double plain = error_on_the_wave(basis, options), falling[] = {4, 6, 5}, negative[] = {0, -1, 0}, none[] = {0, 0};
    double *copy = marked(sizeof NUMBERS);
    memcpy(copy, NUMBERS, sizeof NUMBERS);
    OK(fsbp_options_set_wave_spectrum(options, 3, copy, AMPLITUDES));
    free(copy);
    const double fitted = error_on_the_wave(basis, options);
    CHECK(fitted < plain / 3);

    REFUSED(fsbp_options_set_wave_spectrum(options, 3, falling, AMPLITUDES), FSBP_ERR_ARGUMENT, "wavenumbers[2]");
    REFUSED(fsbp_options_set_wave_spectrum(options, 3, NUMBERS, negative), FSBP_ERR_ARGUMENT, "amplitudes[1]");
    REFUSED(fsbp_options_set_wave_spectrum(options, 2, NUMBERS, none), FSBP_ERR_ARGUMENT, "every amplitude");
    REFUSED(fsbp_options_set_wave_spectrum(options, 1, NUMBERS, AMPLITUDES), FSBP_ERR_ARGUMENT, "1 of the 2");
    REFUSED(fsbp_options_set_wave_spectrum(options, -1, NUMBERS, AMPLITUDES), FSBP_ERR_ARGUMENT, "`count` is -1");
    REFUSED(fsbp_options_set_wave_spectrum(options, 3, NUMBERS, NULL), FSBP_ERR_ARGUMENT, "`amplitudes` is NULL");
    REFUSED(fsbp_options_set_wave_spectrum(NULL, 3, NUMBERS, AMPLITUDES), FSBP_ERR_ARGUMENT, "`options` is NULL");
    CHECK(error_on_the_wave(basis, options) == fitted);
    OK(fsbp_options_set_wave_spectrum(options, 0, NULL, NULL));
    CHECK(error_on_the_wave(basis, options) == plain);
}

/* Three nodes hold quadratics only with Simpson's weights, of which the first is 1/6. */
static void end_weight(const fsbp_basis *quadratics, fsbp_options *options)
{
    fsbp_operator *op;
    double bound, w[3];
    REFUSED(fsbp_options_set_min_end_weight(options, -1), FSBP_ERR_ARGUMENT, "end weight");
    REFUSED(fsbp_options_set_min_end_weight(options, NAN), FSBP_ERR_ARGUMENT, "end weight");
    OK(fsbp_options_set_size(options, 3));
    OK(fsbp_options_set_min_end_weight(options, 0.2));
    REFUSED(fsbp_operator_new(quadratics, 0, 1, options, &op), FSBP_ERR_INFEASIBLE, "end weight");
    OK(fsbp_last_remedy(FSBP_REMEDY_MIN_END_WEIGHT, &bound));
    CHECK(0.15 < bound && bound <= 1.0 / 6);
    OK(fsbp_options_set_min_end_weight(options, bound));
    OK(fsbp_operator_new(quadratics, 0, 1, options, &op));
    OK(fsbp_operator_weights(op, w, 3));
    CLOSE(w[0], 1.0 / 6, 1e-15);
    fsbp_operator_free(op);
}

int main(void)
{
    fsbp_basis *quadratics;
    fsbp_options *options;
    OK(fsbp_basis_new_polynomials(2, &quadratics));
    OK(fsbp_options_new(&options));
    OK(fsbp_options_set_size(options, N));
    spectrum(quadratics, options);
    end_weight(quadratics, options);
    fsbp_options_free(options), fsbp_basis_free(quadratics);
    return 0;
}
