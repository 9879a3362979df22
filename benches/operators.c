/* Times callback-to-matrix through the C interface: seven spaces, then growth with the number of functions.
 * Each time is the best of the runs that fit in a fixed span. */
#include <sys/resource.h>

#include "enriched.h"
#include "spaces.h"
#include "timing.h"

#define SPAN_SECONDS 0.4
#define MOST_NODES 512

struct result {
    int status, nodes;
    double seconds, error;
};

static struct result build(struct space space, const fsbp_options *options)
{
    static double x[MOST_NODES], w[MOST_NODES], d[MOST_NODES * MOST_NODES];
    struct result result = {0, 0, seconds(), 0};
    fsbp_basis *basis;
    fsbp_operator *op;
    require(fsbp_basis_new(space.dim, space.fn, &space.parameter, &basis));
    result.status = fsbp_operator_new(basis, space.a, space.b, options, &op);
    if (result.status == FSBP_OK) {
        result.nodes = fsbp_operator_size(op);
        require(fsbp_operator_nodes(op, x, MOST_NODES));
        require(fsbp_operator_weights(op, w, MOST_NODES));
        require(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, d, result.nodes));
        require(fsbp_operator_report(op, FSBP_REPORT_ERROR, &result.error));
    }
    fsbp_operator_free(op);
    fsbp_basis_free(basis);
    result.seconds = seconds() - result.seconds;
    return result;
}

static struct result best_of_many(struct space space, const fsbp_options *options)
{
    double start = seconds();
    struct result best = build(space, options);
    while (seconds() - start < SPAN_SECONDS) {
        struct result next = build(space, options);
        best = next.seconds < best.seconds ? next : best;
    }
    return best;
}

static void seven_spaces(void)
{
    fsbp_options *ladder;
    require(fsbp_options_new(&ladder));
    require(fsbp_options_set_method(ladder, FSBP_METHOD_LADDER));
    printf("%-26s %5s %8s %10s %12s %12s\n", "space", "nodes", "error", "time, us", "ladder nodes", "ladder, us");
    for (int k = 0; k < SPACE_COUNT; k++) {
        struct result direct = best_of_many(SPACES[k], NULL), baseline = best_of_many(SPACES[k], ladder);
        require(direct.status);
        printf("%-26s %5d %8.1e %10.1f", SPACES[k].name, direct.nodes, direct.error, 1e6 * direct.seconds);
        if (baseline.status == FSBP_OK)
            printf(" %12d %12.1f\n", baseline.nodes, 1e6 * baseline.seconds);
        else
            printf(" %s\n", fsbp_status_name(baseline.status));
    }
    fsbp_options_free(ladder);
}

/* The interval is [a, a + length + dim * length_per_function]. */
static void growth(const char *name, fsbp_basis_fn fn, double a, double length, double length_per_function)
{
    double previous = 0;
    printf("\n%-26s %5s %8s %10s %8s %8s\n", name, "nodes", "error", "time, ms", "exponent", "peak MB");
    for (int dim = 8; dim <= 128; dim *= 2) {
        struct space space = {name, fn, dim, a, a + length + dim * length_per_function, 0};
        struct result result = best_of_many(space, NULL);
        struct rusage usage;
        require(result.status);
        getrusage(RUSAGE_SELF, &usage);
        printf("%16d functions %5d %8.1e %10.3f ", dim, result.nodes, result.error, 1e3 * result.seconds);
        if (previous > 0)
            printf("%8.1f", log2(result.seconds / previous));
        else
            printf("%8s", "");
        printf(" %8.0f\n", usage.ru_maxrss / 1024.0);
        previous = result.seconds;
    }
}

static double centres[128];

/* user points at the shape. */
static int scattered(double x, int dim, double *f, double *df, void *user)
{
    double shape = *(const double *)user;
    for (int k = 0; k < dim; k++) {
        double distance = shape * (x - centres[k]);
        f[k] = exp(-distance * distance), df[k] = -2 * shape * distance * f[k];
    }
    return 0;
}

static void narrow_gaussians(void)
{
    printf("\n%-26s %5s %8s %10s\n", "128 random Gaussians", "nodes", "error", "time, s");
    for (int shape = 32; shape <= 256; shape += shape < 128 ? 32 : 64) {
        for (int k = 0; k < 128; k++)
            centres[k] = uniform();
        struct result result = build((struct space){"", scattered, 128, 0, 1, shape}, NULL);
        printf("%20s 1/%-3d %5d %8.1e %10.2f %s\n", "of width", shape, result.nodes, result.error, result.seconds,
               result.status == FSBP_OK ? "" : fsbp_status_name(result.status));
    }
}

int main(void)
{
    seven_spaces();
    growth("Legendre", legendre, -1, 2, 0);
    growth("Bessel on [0, 2.5 dim]", bessel, 0, 0, 2.5);
    growth("trigonometric", trigonometric, 0, 1, 0);
    narrow_gaussians();
    return 0;
}
