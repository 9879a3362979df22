/* Wherever memory runs out, the call returns FSBP_ERR_MEMORY.
 *
 * At each allocation that is new in its caller, its stack depth or its order of size, the program forks. In the child
 * it fails, and so does every later one, whatever is freed. The parent goes on, so the whole takes linear time. */
#define _GNU_SOURCE
#include "allocator.h"
#include "faults.h"
#include <execinfo.h>
#include <signal.h>
#include <stdint.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { SLOTS = 1 << 18, NODES = 300, POINTS = 2000 };
static uint64_t seen[SLOTS];
static int is_armed, is_child, failures_tried;

static int is_new(size_t bytes, void *caller)
{
    uint64_t depth = (uintptr_t)__builtin_frame_address(0), order = (uint64_t)__builtin_clzl(bytes | 1) / 4;
    uint64_t key = (((uintptr_t)caller * 1099511628211u) ^ depth) * 1099511628211u + order;
    size_t slot = key % (SLOTS - 1);
    while (seen[slot] && seen[slot] != key) slot = (slot + 1) % SLOTS;
    if (seen[slot]) return 0;
    seen[slot] = key;
    return 1;
}

static int may_allocate(size_t bytes, void *caller)
{
    if (is_child) return 0;
    if (!is_armed || !is_new(bytes, caller)) return 1;
    is_armed = 0;
    /* Without fork's handlers, which wait for a lock that this thread may hold. */
    pid_t child = (pid_t)syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);
    if ((is_child = child == 0)) return 0;
    int outcome;
    CHECK(child > 0 && waitpid(child, &outcome, 0) == child);
    if (outcome != 0) {
        void *frames[40];
        fprintf(stderr, "the refusal of %zu bytes was not survived, at\n", bytes);
        backtrace_symbols_fd(frames, backtrace(frames, COUNT(frames)), STDERR_FILENO);
        exit(1);
    }
    failures_tried++;
    return is_armed = 1;
}

static void was_allocated(void *block)
{
    (void)block;
}

static void will_be_freed(void *block)
{
    (void)block;
}

static void judge(int status, int expected, int line)
{
    is_armed = 0;
    if (is_child) {
        is_child = 0;
        check_refusal(status, FSBP_ERR_MEMORY, "could not allocate", "a call short of memory", __FILE__, line);
        _exit(0);
    }
    check(status == expected, "a call with memory enough", __FILE__, line);
}

#define ENDS_IN(status, call) (is_armed = 1, judge((call), status, __LINE__))
#define TRY(call) ENDS_IN(FSBP_OK, call)

static double x[POINTS], values[POINTS * NODES], others[POINTS * NODES];
static int starts[POINTS + 1], columns[NODES * NODES];

static int chirp(double at, int dim, double *f, void *user)
{
    (void)user;
    for (int k = 0; k < dim; k++) f[k] = cos(k * at * (1 + at));
    return 0;
}

static int splines(double at, int dim, double *f, void *user)
{
    (void)user;
    for (int k = 0; k < dim; k++) f[k] = k < 3 ? pow(at, k) : pow(fmax(at - (k - 2.0) / (dim - 2), 0), 2);
    return 0;
}

static int logarithm(double at, int dim, double *f, void *user)
{
    (void)dim, (void)user;
    f[0] = -log(at);
    return 0;
}

/* Frees the operator. */
static void read_everything(fsbp_operator *op)
{
    int n = fsbp_operator_size(op), count, below, above, rows, m;
    double figure, is_one_stencil;
    fsbp_operator *copy;
    TRY(fsbp_operator_report(op, FSBP_REPORT_SPECTRAL_RADIUS, &figure));
    TRY(fsbp_operator_report(op, FSBP_REPORT_M_RADIUS, &figure));
    TRY(fsbp_operator_report(op, FSBP_REPORT_ONE_STENCIL, &is_one_stencil));
    for (int which = FSBP_MATRIX_D; which <= FSBP_MATRIX_MODES; which++)
        if (which != FSBP_MATRIX_D2) TRY(fsbp_operator_matrix(op, which, FSBP_ROW_MAJOR, values, n));
    TRY(fsbp_operator_nonzeros(op, FSBP_MATRIX_D, &count));
    TRY(fsbp_operator_csr(op, FSBP_MATRIX_D, 0, starts, n + 1, columns, values, count));
    TRY(fsbp_operator_bandwidths(op, FSBP_MATRIX_D, &below, &above));
    TRY(fsbp_operator_band(op, FSBP_MATRIX_D, values, below + above + 1));
    ENDS_IN(is_one_stencil ? FSBP_OK : FSBP_ERR_INFEASIBLE,
            fsbp_operator_stencil_sizes(op, FSBP_MATRIX_D, &above, &rows, &count));
    if (is_one_stencil) {
        TRY(fsbp_operator_stencil(op, FSBP_MATRIX_D, values, n, &figure));
        TRY(fsbp_operator_closures(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, values, others, n, values, others, n));
    }
    equispaced(POINTS, 0, 1, x);
    TRY(fsbp_operator_interpolation(op, POINTS, x, FSBP_ROW_MAJOR, values, n));
    TRY(fsbp_operator_interpolation_nonzeros(op, 3, x, &count));
    TRY(fsbp_operator_interpolation_csr(op, 3, x, 0, starts, 4, columns, values, count));
    TRY(fsbp_operator_point_source(op, 0.01, values, n));
    TRY(fsbp_operator_point_source_derivative(op, 0.5, values, n));
    TRY(fsbp_operator_new_with_coefficient(op, n, x, &copy));
    TRY(fsbp_operator_matrix(copy, FSBP_MATRIX_D2_NARROW, FSBP_COL_MAJOR, values, n));
    const fsbp_operator *children[] = {copy};
    TRY(fsbp_operator_mortar_size(op, 1, children, &m));
    TRY(fsbp_operator_mortar(op, 1, children, FSBP_ROW_MAJOR, values, n, others, m));
    fsbp_operator_free(copy), fsbp_operator_free(op);
}

static void spaces(void)
{
    static const double rates[] = {20}, centres[] = {0.574}, edges[] = {0, 0.3, 1};
    fsbp_basis *bessel, *cubics, *extra, *both;
    fsbp_options *options;
    fsbp_operator *op;
    int n;
    TRY(fsbp_options_new(&options));
    TRY(fsbp_basis_new_bessel(63, 60, &bessel));
    TRY(fsbp_operator_new(bessel, 0, 1, NULL, &op));
    TRY(fsbp_basis_new_polynomials(3, &cubics));
    TRY(fsbp_basis_new_gaussians(1, centres, 4.56, &extra));
    TRY(fsbp_basis_new_union(cubics, extra, &both));
    TRY(fsbp_operator_new(both, 0, 1, NULL, &op));
    TRY(fsbp_basis_tchebyshev_witness(both, 0, 1, &n, values, others, 5));
    TRY(fsbp_mesh_size(both, 2, edges, NULL, NULL, NULL, &n));
    TRY(fsbp_mesh_operators(both, 2, edges, n, NULL, NULL, NULL, FSBP_ROW_MAJOR, x, x, values, NULL, NULL, NULL));
    TRY(fsbp_basis_new_exponentials(1, rates, &extra));
    TRY(fsbp_options_set_test_functions(options, extra));
    TRY(fsbp_options_set_endpoints(options, FSBP_GAUSS));
    TRY(fsbp_options_set_second_derivative(options, 1));
    TRY(fsbp_options_set_symmetric(options, 1));
    TRY(fsbp_operator_new(both, 0, 1, options, &op));
    TRY(fsbp_basis_new_values(12, chirp, NULL, &extra));
    TRY(fsbp_options_new(&options));
    TRY(fsbp_options_set_tolerance(options, 1e-6));
    TRY(fsbp_operator_new(extra, 0, 1, options, &op));
    TRY(fsbp_basis_new_polynomials(70, &extra));
    OK(fsbp_options_set_size(options, 80));
    TRY(fsbp_operator_new(extra, 0, 1, options, &op));
    read_everything(op);
}

static void grids(void)
{
    fsbp_basis *basis = new_basis(3, layer, NULL);
    fsbp_options *options = new_options();
    fsbp_operator *op;
    TRY(fsbp_operator_new_equispaced(basis, 0, 1, NULL, &op));
    for (int i = 0; i < NODES; i++) x[i] = expm1(i / (NODES - 1.0)) / expm1(1);
    TRY(fsbp_operator_new_on_grid(basis, NODES, x, NULL, &op));
    OK(fsbp_options_set_smooth_weights(options, 1));
    TRY(fsbp_operator_new_on_grid(basis, 40, x, options, &op));
    OK(fsbp_options_set_band(options, 3, 8));
    TRY(fsbp_operator_new_on_grid(basis, NODES, x, options, &op));
    TRY(fsbp_operator_matrix(op, FSBP_MATRIX_M, FSBP_ROW_MAJOR, values, NODES));
}

static void bands(void)
{
    fsbp_basis *basis = new_basis(3, layer, NULL);
    fsbp_options *options = new_options();
    fsbp_operator *op;
    OK(fsbp_options_set_band(options, 2, 6));
    OK(fsbp_options_set_size(options, NODES));
    TRY(fsbp_operator_new(basis, 0, 1, options, &op));
    TRY(fsbp_operator_new_equispaced(basis, 0, 1, options, &op));
    read_everything(op);
}

/* An element and a band for a spectrum, and the mortars from that band to a coarser one and to the element. */
static void waves(void)
{
    static const double numbers[] = {0, 3, 6}, amplitudes[] = {0, 1, 0};
    fsbp_basis *quadratics;
    fsbp_options *options = new_options();
    fsbp_operator *element, *band, *coarser;
    int count;
    OK(fsbp_basis_new_polynomials(2, &quadratics));
    TRY(fsbp_options_set_wave_spectrum(options, 3, numbers, amplitudes));
    OK(fsbp_options_set_size(options, 7));
    TRY(fsbp_operator_new(quadratics, 0, 1, options, &element));
    OK(fsbp_options_set_band(options, 2, 4));
    OK(fsbp_options_set_size(options, 21));
    OK(fsbp_operator_new_equispaced(quadratics, 0, 1, options, &coarser));
    OK(fsbp_options_set_size(options, 41));
    TRY(fsbp_options_set_min_end_weight(options, 0.25 / 40));
    TRY(fsbp_operator_new(quadratics, 0, 1, options, &band));
    TRY(fsbp_operator_point_source(band, 0.3, values, 41));
    const fsbp_operator *children[] = {coarser, element};
    TRY(fsbp_operator_mortar_nonzeros(band, 1, children + 1, &count));
    TRY(fsbp_operator_mortar_csr(band, 1, children, 0, starts, 22, columns, values, starts + 22, 42, columns + POINTS,
                                 others, POINTS));
}

static void rules(void)
{
    static const double knot = 0.25;
    fsbp_basis *basis, *weight;
    fsbp_options *options = new_options();
    fsbp_rule *rule;
    TRY(fsbp_basis_new_values(150, chirp, NULL, &basis));
    TRY(fsbp_rule_new(basis, 0, 1, NULL, &rule));
    TRY(fsbp_basis_new_values(10, splines, NULL, &basis));
    TRY(fsbp_options_set_breakpoints(options, 1, &knot));
    TRY(fsbp_rule_new(basis, 0, 1, options, &rule));
    TRY(fsbp_basis_new_values(1, logarithm, NULL, &weight));
    TRY(fsbp_options_set_weight_function(options, weight));
    TRY(fsbp_options_set_endpoints(options, FSBP_GAUSS));
    TRY(fsbp_basis_new(4, layer, NULL, &basis));
    TRY(fsbp_rule_new(basis, 0, 1, options, &rule));
    TRY(fsbp_basis_new_polynomials(99, &basis));
    TRY(fsbp_rule_new(basis, 0, 1, options, &rule));
}

/* The messages and the advice allocate too. */
static void refusals(void)
{
    static const int statuses[FAULTS] = {FSBP_ERR_CALLBACK,   FSBP_ERR_NOT_FINITE, FSBP_ERR_NOT_FINITE,
                                         FSBP_ERR_NOT_FINITE, FSBP_ERR_NOT_FINITE, FSBP_ERR_DERIVATIVE,
                                         FSBP_ERR_UNRESOLVED, FSBP_ERR_UNRESOLVED};
    fsbp_options *options = new_options();
    fsbp_operator *op;
    for (fault chosen = 0; chosen < FAULTS; chosen++) {
        fsbp_basis *basis = new_basis(3, faulty, &chosen);
        ENDS_IN(statuses[chosen], fsbp_operator_new(basis, 0, 1, NULL, &op));
    }
    fsbp_basis *basis = new_basis(3, layer, NULL);
    ENDS_IN(FSBP_ERR_ARGUMENT, fsbp_operator_new(basis, 1, 0, NULL, &op));
    OK(fsbp_options_set_size(options, 3));
    ENDS_IN(FSBP_ERR_INFEASIBLE, fsbp_operator_new(basis, 0, 1, options, &op));
    OK(fsbp_options_set_size(options, 40));
    OK(fsbp_options_set_band(options, 1, 1));
    ENDS_IN(FSBP_ERR_INFEASIBLE, fsbp_operator_new_equispaced(basis, 0, 1, options, &op));
}

void fsbp_options_new_(int *options, int *ierr);

static int new_fortran_handle(void)
{
    int handle = -1, status;
    fsbp_options_new_(&handle, &status);
    CHECK(status == FSBP_OK ? handle > 0 : handle == 0);
    return status;
}

static void fortran_handles(void)
{
    for (int k = 0; k < 1000; k++) TRY(new_fortran_handle());
}

int main(int count, char **arguments)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } parts[] = {{"spaces", spaces}, {"grids", grids},       {"bands", bands},             {"waves", waves},
                 {"rules", rules},   {"refusals", refusals}, {"handles", fortran_handles}};
    CHECK(count == 2);
    for (int k = 0; k < COUNT(parts); k++)
        if (strcmp(arguments[1], parts[k].name) == 0) parts[k].run();
    printf("%d\n", failures_tried);
    return 0;
}
