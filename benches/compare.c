/* compare EARLIER.so LATER.so: two builds side by side in one run, on the seven spaces and the random ones. They take
 * turns, so that both meet the same load on the machine. */
#include <dlfcn.h>

#include "enriched.h"
#include "spaces.h"
#include "timing.h"

enum { BUILDS = 2, MOST_NODES = 64, TURNS = 200, SPACES_PER_TURN = 50 };

struct build {
    int (*basis_new)(int, fsbp_basis_fn, void *, fsbp_basis **);
    int (*operator_new)(const fsbp_basis *, double, double, const fsbp_options *, fsbp_operator **);
    int (*operator_size)(const fsbp_operator *);
    int (*operator_matrix)(const fsbp_operator *, int, int, double *, int);
    void (*operator_free)(fsbp_operator *);
    void (*basis_free)(fsbp_basis *);
};
static struct build builds[BUILDS];

static struct build load(const char *path)
{
    struct build build;
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!library)
        fprintf(stderr, "%s\n", dlerror()), exit(1);
#define FIND(name) (*(void **)&build.name = dlsym(library, "fsbp_" #name))
    FIND(basis_new), FIND(operator_new), FIND(operator_size), FIND(operator_matrix), FIND(operator_free), FIND(basis_free);
    return build;
}

/* Microseconds from the callback to D. */
static double timed(const struct build *build, int dim, fsbp_basis_fn fn, void *user, double a, double b, int *nodes)
{
    static double d[MOST_NODES * MOST_NODES];
    double start = seconds();
    fsbp_basis *basis;
    fsbp_operator *op;
    if (build->basis_new(dim, fn, user, &basis) || build->operator_new(basis, a, b, NULL, &op) ||
        build->operator_matrix(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, d, MOST_NODES))
        fputs("a construction failed\n", stderr), exit(1);
    *nodes = build->operator_size(op);
    build->operator_free(op), build->basis_free(basis);
    return 1e6 * (seconds() - start);
}

static void print_row(const char *name, double earlier, double later)
{
    printf("%-26s %12.1f %12.1f %8.2f\n", name, earlier, later, earlier / later);
}

static void seven_spaces(void)
{
    double logarithms = 0;
    for (int k = 0; k < SPACE_COUNT; k++) {
        struct space space = SPACES[k];
        double best[BUILDS] = {INFINITY, INFINITY};
        for (int run = 0, nodes; run < 4 * BUILDS * TURNS; run++) {
            int side = run / 4 % BUILDS;
            best[side] = fmin(best[side], timed(&builds[side], space.dim, space.fn, &space.parameter, space.a, space.b, &nodes));
        }
        print_row(space.name, best[0], best[1]);
        logarithms += log(best[0] / best[1]);
    }
    printf("%-52s %8.2f\n", "geometric mean", exp(logarithms / SPACE_COUNT));
}

static void random_spaces(void)
{
    static struct enriched spaces[ENRICHED_SPACES];
    static double times[BUILDS][ENRICHED_SPACES];
    static int nodes[BUILDS][ENRICHED_SPACES];
    int more = 0, fewer = 0;
    for (int k = 0; k < ENRICHED_SPACES; k++)
        spaces[k] = random_space();
    for (int first = 0; first < ENRICHED_SPACES; first += SPACES_PER_TURN)
        for (int side = 0; side < BUILDS; side++)
            for (int k = first; k < first + SPACES_PER_TURN; k++)
                times[side][k] = timed(&builds[side], spaces[k].monomials + spaces[k].count, enriched_functions, &spaces[k],
                                       0, 1, &nodes[side][k]);
    for (int k = 0; k < ENRICHED_SPACES; k++)
        more += nodes[1][k] > nodes[0][k], fewer += nodes[1][k] < nodes[0][k];
    struct distribution earlier = distribution_of(times[0], ENRICHED_SPACES), later = distribution_of(times[1], ENRICHED_SPACES);
    print_row("random spaces: mean", earlier.mean, later.mean);
    print_row("median", earlier.median, later.median);
    print_row("99%", earlier.at_99, later.at_99);
    printf("%d have more nodes, and %d fewer\n", more, fewer);
}

int main(int count, char **paths)
{
    if (count != 1 + BUILDS)
        return fputs("usage: compare EARLIER.so LATER.so\n", stderr), 1;
    for (int side = 0; side < BUILDS; side++)
        builds[side] = load(paths[1 + side]);
    printf("%-26s %12s %12s %8s\n", "", "earlier, us", "later, us", "ratio");
    seven_spaces();
    random_spaces();
    return 0;
}
