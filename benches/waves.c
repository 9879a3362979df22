/* Times operators for a Ricker wavelet: the median and the longest over the spaces, ends and resolutions of one size. */
#include <math.h>

#include "timing.h"

enum { ROWS = 33, MOST_CASES = 128 };

/* Radians to a mean cell at the peak of the spectrum. */
static const double RESOLUTIONS[] = {0.2, 0.4, 0.6};

/* Polynomials, and with a rate also an exponential. */
static double timed(int degree, double rate, int n, double resolution, fsbp_options *options)
{
    double wavenumbers[ROWS], amplitudes[ROWS], start = seconds();
    fsbp_basis *polynomials, *layer, *both;
    fsbp_operator *op;
    for (int row = 0; row < ROWS; row++) {
        double share = 0.1 * row;
        wavenumbers[row] = share * resolution * (n - 1), amplitudes[row] = share * share * exp(-share * share);
    }
    require(fsbp_basis_new_polynomials(degree, &polynomials) || fsbp_basis_new_exponentials(1, &rate, &layer) ||
            fsbp_basis_new_union(polynomials, layer, &both));
    require(fsbp_options_set_size(options, n) || fsbp_options_set_wave_spectrum(options, ROWS, wavenumbers, amplitudes));
    require(fsbp_operator_new(rate > 0 ? both : polynomials, 0, 1, options, &op));
    fsbp_operator_free(op), fsbp_basis_free(both), fsbp_basis_free(layer), fsbp_basis_free(polynomials);
    return seconds() - start;
}

static void print_row(const char *name, int figure, int n, double *times, int count)
{
    struct distribution spread = distribution_of(times, count);
    printf("%-16s %2d %9d %6d %10.3f %10.3f\n", name, figure, n, count, spread.median, spread.largest);
}

static void elements(int n, fsbp_options *options)
{
    static const int ends[] = {FSBP_LOBATTO, FSBP_GAUSS, FSBP_RADAU_LEFT};
    double times[MOST_CASES];
    int count = 0;
    for (int end = 0; end < 3; end++)
        for (int level = 0; level < 3; level++) {
            require(fsbp_options_set_endpoints(options, ends[end]));
            for (int degree = 1; degree <= n / 2; degree++)
                times[count++] = timed(degree, 0, n, RESOLUTIONS[level], options);
            times[count++] = timed(1, 5, n, RESOLUTIONS[level], options);
        }
    print_row("element, degree", n / 2, n, times, count);
}

/* On placed nodes, which cost most, with the least block and the automatic one. */
static void bands(int half_width, int n, fsbp_options *options)
{
    double times[MOST_CASES];
    int count = 0;
    require(fsbp_options_set_endpoints(options, FSBP_LOBATTO) || fsbp_options_set_min_end_weight(options, 0.25 / (n - 1)));
    for (int is_automatic = 0; is_automatic < 2; is_automatic++)
        for (int level = 0; level < 3; level++) {
            require(fsbp_options_set_band(options, half_width, is_automatic ? FSBP_AUTO_BLOCK : 2 * half_width));
            for (int degree = 1; degree < half_width; degree++)
                times[count++] = timed(degree, 0, n, RESOLUTIONS[level], options);
        }
    print_row("band, half-width", half_width, n, times, count);
}

int main(void)
{
    fsbp_options *options;
    require(fsbp_options_new(&options));
    printf("%-19s %9s %6s %10s %10s\n", "for a wave spectrum", "nodes", "cases", "median, s", "longest, s");
    for (int n = 5; n <= 13; n += 4)
        elements(n, options);
    for (int half_width = 3; half_width <= 4; half_width++)
        bands(half_width, 101, options);
    bands(4, 1000000, options);
    fsbp_options_free(options);
    return 0;
}
