/* Seeded random enriched spaces on [0, 1]: the time to build them, their spectral radius over that of the Lobatto
 * operator of the same size, and what a bound on the radius costs in nodes. */
#include "enriched.h"
#include "timing.h"

enum { BOUNDED_SPACES = 100, MOST_NODES = 64 };

/* NULL if it is refused. */
static fsbp_operator *build(struct enriched *space, const fsbp_options *options)
{
    fsbp_basis *basis;
    fsbp_operator *op;
    require(fsbp_basis_new(space->monomials + space->count, enriched_functions, space, &basis));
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
    struct enriched polynomials = {LAYER, n, 0, 0, {0}};
    return known[n] > 0 ? known[n] : (known[n] = radius_of(build(&polynomials, NULL)));
}

static void print_distribution(const char *name, double *values)
{
    struct distribution all = distribution_of(values, ENRICHED_SPACES);
    printf("%-22s %9.2f %9.2f %9.2f %9.2f %9.2f\n", name, all.mean, all.median, all.at_90, all.at_99, all.largest);
}

/* Asks each space for a share of the radius that it has by default. */
static void print_cost_of_bound(struct enriched *spaces, double share)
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
    static struct enriched spaces[ENRICHED_SPACES];
    static double times[ENRICHED_SPACES], ratios[ENRICHED_SPACES];
    for (int k = 0; k < ENRICHED_SPACES; k++) {
        spaces[k] = random_space();
        double start = seconds();
        fsbp_operator *op = build(&spaces[k], NULL);
        times[k] = 1e6 * (seconds() - start);
        require(op ? FSBP_OK : FSBP_ERR_INTERNAL);
        ratios[k] = 1 / lobatto_radius(fsbp_operator_size(op));
        ratios[k] *= radius_of(op);
    }
    printf("%-22s %9s %9s %9s %9s %9s\n", "5000 random spaces", "mean", "median", "90%", "99%", "largest");
    print_distribution("time, us", times);
    print_distribution("radius / Lobatto's", ratios);
    printf("\n%-22s %9s %9s %9s %9s\n", "bound / default, of 100", "kept", "same size", "nodes +", "time, ms");
    print_cost_of_bound(spaces, 0.8);
    print_cost_of_bound(spaces, 0.5);
    return 0;
}
