/* random_calls SEED STEPS: random calls with NULLs, wrong sizes and faulty callbacks. Whatever they are, a failure is
 * explained and writes nothing, and an operator that is returned sums by parts. */
#include "definition.h"
#include "faults.h"
#include <limits.h>
#include <stdint.h>

enum { SLOTS = 4, BUFFERS = 6 };
static uint64_t state;
static fsbp_basis *bases[SLOTS];
static fsbp_options *options[SLOTS];
static fsbp_operator *operators[SLOTS];
static fsbp_rule *rules[SLOTS];
static fault faults[FAULTS];
static int seen[FSBP_ERR_INTERNAL + 1], operators_checked;

/* Knuth's linear congruential generator; rand() differs between C libraries. */
static int below(int bound)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int)((state >> 33) % (unsigned)bound);
}

#define ANY(array) (array)[below(COUNT(array))]
#define OR_NULL(pointer) (below(12) ? (pointer) : NULL)

/* Mostly in [0, bound). */
static int integer(int bound)
{
    const int wild[] = {-1, INT_MIN, INT_MAX, 100000};
    return below(8) ? below(bound) : ANY(wild);
}

static double real(double usual)
{
    const double wild[] = {0, -1, 2.5, NAN, INFINITY, -INFINITY, 5e-324};
    return below(8) ? usual : ANY(wild);
}

static int layout(void)
{
    return FSBP_ROW_MAJOR + below(3);
}

/* The output arrays of the current call. */
static struct {
    void *memory;
    size_t bytes;
} buffers[BUFFERS];
static int buffers_used;

static void *output(int len, size_t each)
{
    size_t bytes = (len > 0 ? len : 0) * each;
    buffers[buffers_used].bytes = bytes;
    buffers[buffers_used].memory = marked(bytes);
    buffers_used++;
    return OR_NULL(buffers[buffers_used - 1].memory);
}
#define REALS(len) ((double *)output(len, sizeof(double)))
#define INTS(len) ((int *)output(len, sizeof(int)))

static void settle(int status)
{
    CHECK(FSBP_OK <= status && status < FSBP_ERR_MEMORY && (status == FSBP_OK || *fsbp_last_error()));
    seen[status]++;
    while (buffers_used > 0) {
        buffers_used--;
        CHECK(status == FSBP_OK || is_marked(buffers[buffers_used].memory, buffers[buffers_used].bytes));
        free(buffers[buffers_used].memory);
    }
}

static int make_basis(void)
{
    fsbp_basis *made, **slot = &ANY(bases);
    const double numbers[] = {real(0), real(1), real(-2)};
    int status;
    switch (below(8)) {
    case 0: status = fsbp_basis_new(integer(5), OR_NULL(layer), NULL, &made); break;
    case 1: status = fsbp_basis_new(3, faulty, &ANY(faults), &made); break;
    case 2: status = fsbp_basis_new_polynomials(integer(4), &made); break;
    case 3: status = fsbp_basis_new_trigonometric(integer(2), real(3), &made); break;
    case 4: status = fsbp_basis_new_exponentials(integer(4), OR_NULL(numbers), &made); break;
    case 5: status = fsbp_basis_new_bessel(integer(3), real(2), &made); break;
    case 6: status = fsbp_basis_new_gaussians(integer(3), OR_NULL(numbers), real(1), &made); break;
    default: status = fsbp_basis_new_union(fsbp_basis_dim(*slot) < 3 ? *slot : NULL, ANY(bases), &made);
    }
    CHECK((made != NULL) == (status == FSBP_OK));
    if (made || below(4) == 0) fsbp_basis_free(*slot), *slot = made;
    return status;
}

static int change_options(void)
{
    fsbp_options **slot = &ANY(options);
    switch (below(14)) {
    case 0: return fsbp_options_set_endpoints(*slot, integer(5));
    case 1: return fsbp_options_set_tolerance(*slot, real(pow(10, -below(17))));
    case 2: return fsbp_options_set_size(*slot, integer(10));
    case 3: return fsbp_options_set_band(*slot, below(4), integer(6));
    case 4: return fsbp_options_set_method(*slot, integer(3));
    case 5: return fsbp_options_set_free_part(*slot, integer(3));
    case 6: return fsbp_options_set_require_constants(*slot, integer(2));
    case 7: return fsbp_options_set_second_derivative(*slot, integer(2));
    case 8: return fsbp_options_set_extra_integrands(*slot, ANY(bases));
    case 9: return fsbp_options_set_weight_function(*slot, ANY(bases));
    default: fsbp_options_free(*slot), *slot = NULL; return fsbp_options_new(OR_NULL(slot));
    }
}

static void check_summation_by_parts(const fsbp_operator *op)
{
    const arrays s = read_arrays(op);
    for (int i = 0; i < s.n; i++) {
        CHECK(s.w[i] > 0 && (i == 0 || s.x[i - 1] < s.x[i]));
        for (int j = 0; j < s.n; j++) {
            double forward = s.w[i] * s.d[i][j], back = s.w[j] * s.d[j][i];
            double right = s.right[i] * s.right[j], left = s.left[i] * s.left[j];
            CLOSE(forward + back, right - left, ROUNDING * (1 + fabs(forward) + fabs(right) + fabs(left)));
        }
    }
    operators_checked++;
}

static int make_operator(void)
{
    fsbp_operator *made, **slot = &ANY(operators);
    double grid[16];
    int status, n = below(COUNT(grid) + 1);
    equispaced(COUNT(grid), 0, 1, grid);
    if (below(4) == 0) grid[below(COUNT(grid))] = NAN;
    switch (below(4)) {
    case 0: status = fsbp_operator_new_on_grid(ANY(bases), n, OR_NULL(grid), ANY(options), &made); break;
    case 1: status = fsbp_operator_new_equispaced(ANY(bases), real(0), real(1), ANY(options), &made); break;
    default: status = fsbp_operator_new(ANY(bases), real(0), real(1), ANY(options), &made);
    }
    CHECK((made != NULL) == (status == FSBP_OK));
    if (made && fsbp_operator_size(made) <= MOST) check_summation_by_parts(made);
    if (made || below(4) == 0) fsbp_operator_free(*slot), *slot = made;
    return status;
}

static int read_operator(void)
{
    const fsbp_operator *op = ANY(operators);
    const double points[] = {real(0), real(0.3), real(1)};
    int n = fsbp_operator_size(op), len = n - 2 + below(5), wide = len * (1 + below(4)), which = integer(7);
    switch (below(10)) {
    case 0: return fsbp_operator_nodes(op, REALS(len), len);
    case 1: return fsbp_operator_weights(op, REALS(len), len);
    case 2: return fsbp_operator_boundary(op, REALS(len), REALS(len), len);
    case 3: return fsbp_operator_matrix(op, which, layout(), REALS(n * len), len);
    case 4: return fsbp_operator_interpolation(op, below(4), OR_NULL(points), layout(), REALS((n + 3) * len), len);
    case 5: return fsbp_operator_report(op, integer(9), REALS(1));
    case 6: return fsbp_operator_nonzeros(op, which, INTS(1));
    case 7: return fsbp_operator_csr(op, which, integer(2), INTS(len), len, INTS(wide), REALS(wide), wide);
    case 8: return fsbp_operator_bandwidths(op, which, INTS(1), INTS(1));
    default: return fsbp_operator_band(op, which, REALS(n * wide), wide);
    }
}

static int use_rule(void)
{
    fsbp_rule **slot = &ANY(rules);
    int status, len = fsbp_rule_size(*slot) - 1 + below(3);
    switch (below(4)) {
    case 0: return fsbp_rule_nodes(*slot, REALS(len), len);
    case 1: return fsbp_rule_weights(*slot, REALS(len), len);
    case 2: return fsbp_rule_report(*slot, integer(9), REALS(1));
    }
    fsbp_rule_free(*slot);
    status = fsbp_rule_new(ANY(bases), real(0), real(1), ANY(options), slot);
    CHECK((*slot != NULL) == (status == FSBP_OK));
    return status;
}

static int sometimes_cancels(int element, int elements, void *user)
{
    CHECK(0 <= element && element < elements && user == NULL);
    return below(8) == 0;
}

static int use_mesh_or_witness(void)
{
    const double edges[] = {real(0), real(0.5), real(1)};
    int elements = below(3), n = below(8), len = elements * n;
    switch (below(3)) {
    case 0: return fsbp_basis_tchebyshev_witness(ANY(bases), real(0), real(1), INTS(1), REALS(n), REALS(n), n);
    case 1:
        return fsbp_mesh_size(ANY(bases), elements, OR_NULL(edges), ANY(options), OR_NULL(sometimes_cancels), NULL,
                              INTS(1));
    default:
        return fsbp_mesh_operators(ANY(bases), elements, OR_NULL(edges), n, ANY(options), OR_NULL(sometimes_cancels),
                                   NULL, layout(), REALS(len), REALS(len), REALS(len * n),
                                   below(4) ? NULL : REALS(len * n), REALS(len), REALS(len));
    }
}

int main(int argc, char **argv)
{
    int (*const actions[])(void) = {make_basis,    make_basis,    change_options, change_options, make_operator,
                                    read_operator, read_operator, read_operator,  use_rule,       use_mesh_or_witness};
    CHECK(argc == 3);
    state = strtoul(argv[1], NULL, 10);
    for (fault k = 0; k < FAULTS; k++) faults[k] = k;
    for (int steps = atoi(argv[2]); steps > 0; steps--) settle(ANY(actions)());

    /* Otherwise the sequence was too tame to show anything. */
    CHECK(operators_checked > 0 && seen[FSBP_ERR_ARGUMENT] > 0 && seen[FSBP_ERR_LIMIT] > 0);
    for (int k = 0; k < SLOTS; k++) {
        fsbp_basis_free(bases[k]), fsbp_options_free(options[k]);
        fsbp_operator_free(operators[k]), fsbp_rule_free(rules[k]);
    }
    return 0;
}
