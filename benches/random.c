/* Seeded random enriched spaces on [0, 1]: the time to build them, their spectral radius over that of the Lobatto
 * operator of the same size, and what a bound on the radius costs in nodes. */
#include <math.h>
#include <stdint.h>

#include "timing.h"

enum { SPACES = 5000, BOUNDED_SPACES = 500, MOST_NODES = 64, MOST_BUMPS = 4 };
enum kind { LAYER, HARMONICS, BUMPS, FRONT, KINDS };

/* Monomials, then `count` functions of one kind. */
struct space {
    enum kind kind;
    int monomials, count;
    double rate, centres[MOST_BUMPS];
};

static double uniform(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return ldexp((double)(state >> 11), -53);
}

static struct space random_space(void)
{
    static const double decades[KINDS][2] = {[LAYER] = {-2, 2.3}, [HARMONICS] = {-1, 1.3}, [BUMPS] = {0, 1.2}, [FRONT] = {0, 2}};
    struct space space;
    space.kind = (enum kind)(KINDS * uniform());
    space.monomials = 1 + (int)(5 * uniform());
    space.count = space.kind == HARMONICS ? 2 + 2 * (int)(3 * uniform()) : space.kind == BUMPS ? 1 + (int)(MOST_BUMPS * uniform()) : 1;
    space.rate = pow(10, decades[space.kind][0] + (decades[space.kind][1] - decades[space.kind][0]) * uniform());
    for (int k = 0; k < MOST_BUMPS; k++)
        space.centres[k] = space.kind == FRONT ? 0.1 + 0.8 * uniform() : uniform();
    return space;
}

static int evaluate(double x, int dim, double *f, double *df, void *user)
{
    const struct space *space = user;
    f[0] = 1, df[0] = 0;
    for (int j = 1; j < space->monomials; j++)
        f[j] = x * f[j - 1], df[j] = j * f[j - 1];
    for (int j = space->monomials, k = 0; j < dim; j++, k++) {
        double rate = space->rate * (space->kind == HARMONICS ? k / 2 + 1 : 1);
        double s = rate * (x - space->centres[space->kind == BUMPS ? k : 0]);
        switch (space->kind) {
        case LAYER: f[j] = exp(s), df[j] = rate * f[j]; break;
        case HARMONICS: f[j] = k % 2 ? cos(s) : sin(s), df[j] = rate * (k % 2 ? -sin(s) : cos(s)); break;
        case BUMPS: f[j] = exp(-s * s), df[j] = -2 * rate * s * f[j]; break;
        default: f[j] = tanh(s), df[j] = rate * (1 - f[j] * f[j]);
        }
    }
    return 0;
}

/* NULL if it is refused. */
static fsbp_operator *build(struct space *space, const fsbp_options *options)
{
    fsbp_basis *basis;
    fsbp_operator *op;
    require(fsbp_basis_new(space->monomials + space->count, evaluate, space, &basis));
    fsbp_operator_new(basis, 0, 1, options, &op);
    fsbp_basis_free(basis);
    return op;
}

/* Frees the operator. */
static double radius_of(fsbp_operator *op)
{
    double radius;
    require(fsbp_operator_report(op, FSBP_REPORT_SPECTRAL_RADIUS, &radius));
    fsbp_operator_free(op);
    return radius;
}

static double lobatto_radius(int n)
{
    static double known[MOST_NODES];
    struct space polynomials = {LAYER, n, 0, 0, {0}};
    return known[n] > 0 ? known[n] : (known[n] = radius_of(build(&polynomials, NULL)));
}

static int rising(const void *first, const void *second)
{
    return (*(const double *)first > *(const double *)second) - (*(const double *)first < *(const double *)second);
}

static void print_distribution(const char *name, double *values)
{
    double sum = 0;
    qsort(values, SPACES, sizeof *values, rising);
    for (int k = 0; k < SPACES; k++)
        sum += values[k];
    printf("%-22s %9.2f %9.2f %9.2f %9.2f %9.2f %9.2f\n", name, sum / SPACES, values[SPACES / 2], values[SPACES * 90 / 100],
           values[SPACES * 95 / 100], values[SPACES * 99 / 100], values[SPACES - 1]);
}

/* Asks each space for a share of the radius that it has by default. */
static void print_cost_of_bound(struct space *spaces, double share)
{
    int kept = 0, same = 0, added = 0;
    double start = seconds();
    fsbp_options *options;
    require(fsbp_options_new(&options));
    for (int k = 0; k < BOUNDED_SPACES; k++) {
        fsbp_operator *op = build(&spaces[k], NULL);
        int fewest = fsbp_operator_size(op);
        require(fsbp_options_set_max_spectral_radius(options, share * radius_of(op)));
        if ((op = build(&spaces[k], options)))
            kept++, same += fsbp_operator_size(op) == fewest, added += fsbp_operator_size(op) - fewest;
        fsbp_operator_free(op);
    }
    printf("%-22.1f %9d %9d %9.2f %9.1f\n", share, kept, same, (double)added / kept, 1e3 * (seconds() - start) / BOUNDED_SPACES);
    fsbp_options_free(options);
}

int main(void)
{
    static struct space spaces[SPACES];
    static double times[SPACES], ratios[SPACES];
    for (int k = 0; k < SPACES; k++) {
        spaces[k] = random_space();
        double start = seconds();
        fsbp_operator *op = build(&spaces[k], NULL);
        times[k] = 1e6 * (seconds() - start);
        require(op ? FSBP_OK : FSBP_ERR_INTERNAL);
        ratios[k] = 1 / lobatto_radius(fsbp_operator_size(op));
        ratios[k] *= radius_of(op);
    }
    printf("%-22s %9s %9s %9s %9s %9s %9s\n", "5000 random spaces", "mean", "median", "90%", "95%", "99%", "largest");
    print_distribution("time, us", times);
    print_distribution("radius / Lobatto's", ratios);
    printf("\n%-22s %9s %9s %9s %9s\n", "bound / default, of 500", "kept", "same size", "nodes +", "time, ms");
    print_cost_of_bound(spaces, 0.8);
    print_cost_of_bound(spaces, 0.5);
    return 0;
}
