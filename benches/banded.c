/* Time and peak memory of banded operators, from the callback to D. Arguments are sizes of stretched grids.
 *
 * Stretched and uniform grids: F = {1, x, sin kx, cos kx} with half-width 4 and block 8. k is chosen for 50 nodes per
 * wave, up to 1000 waves, so that no size gets by with the classical operator. D is read in compressed sparse rows from
 * the stretched grid, and as a stencil and closures from the others. Placed nodes: polynomials. "Held" is what
 * stays in memory for the operator once it is built, where the system tells.
 *
 * The second table times sparse rows on placed nodes: 1000 receivers, and the mortar to a band with 1.5 times the cells.
 */
#define _XOPEN_SOURCE 700

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "fsbp.h"

static int waves(double x, int dim, double *f, double *df, void *user) {
    const double k = *(const double *)user;
    (void)dim;
    f[0] = 1, df[0] = 0;
    f[1] = x, df[1] = 1;
    f[2] = sin(k * x), df[2] = k * cos(k * x);
    f[3] = cos(k * x), df[3] = -k * sin(k * x);
    return 0;
}

static void require(int status) {
    if (status != FSBP_OK) {
        fprintf(stderr, "%s\n", fsbp_last_error());
        exit(EXIT_FAILURE);
    }
}

static void *allocate(int count, size_t size) {
    void *memory = calloc((size_t)count, size);
    if (!memory) {
        perror("calloc");
        exit(EXIT_FAILURE);
    }
    return memory;
}

static double processor_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static double peak_megabytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
#ifdef __APPLE__
    return (double)usage.ru_maxrss / 1e6;
#else
    return (double)usage.ru_maxrss * 1024 / 1e6;
#endif
}

static double resident_megabytes(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
    double pages = NAN;
    FILE *status = fopen("/proc/self/statm", "r");
    if (status && fscanf(status, "%*f %lf", &pages) != 1) pages = NAN;
    if (status) fclose(status);
    return pages * (double)sysconf(_SC_PAGESIZE) / 1e6;
}

/* Reads D in compressed sparse rows, and returns the time at which that was done and the error on sin kx. */
static double read_rows(const fsbp_operator *op, const double *x, double k, double *error) {
    const int n = fsbp_operator_size(op);
    int count;
    require(fsbp_operator_nonzeros(op, FSBP_MATRIX_D, &count));
    int *starts = allocate(n + 1, sizeof *starts), *columns = allocate(count, sizeof *columns);
    double *values = allocate(count, sizeof *values);
    require(fsbp_operator_csr(op, FSBP_MATRIX_D, 0, starts, n + 1, columns, values, count));
    const double done = processor_seconds();
    for (int i = 0; i < n; i++) {
        double slope = 0;
        for (int at = starts[i]; at < starts[i + 1]; at++) slope += values[at] * sin(k * x[columns[at]]);
        *error = fmax(*error, fabs(slope / k - cos(k * x[i])));
    }
    return done;
}

/* The same as tables. The error is that of the interior stencil and the left closure. */
static double read_tables(const fsbp_operator *op, const double *x, double k, double *error) {
    enum { ROOM = 32 };
    double interior[ROOM], weight, left[ROOM][ROOM], right[ROOM][ROOM], left_weights[ROOM], right_weights[ROOM];
    int half_width, rows, columns;
    require(fsbp_operator_stencil_sizes(op, FSBP_MATRIX_D, &half_width, &rows, &columns));
    require(fsbp_operator_stencil(op, FSBP_MATRIX_D, interior, ROOM, &weight));
    require(fsbp_operator_closures(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, *left, *right, ROOM, left_weights,
                                   right_weights, ROOM));
    const double done = processor_seconds();
    for (int i = 0; i < fsbp_operator_size(op) - rows; i++) {
        double slope = 0;
        if (i < rows)
            for (int j = 0; j < columns; j++) slope += left[i][j] * sin(k * x[j]);
        else
            for (int j = -half_width; j <= half_width; j++) slope += interior[half_width + j] * sin(k * x[i + j]);
        *error = fmax(*error, fabs(slope / k - cos(k * x[i])));
    }
    return done;
}

static fsbp_operator *placed(int n, int half_width) {
    fsbp_basis *basis;
    fsbp_options *options;
    fsbp_operator *op;
    require(fsbp_basis_new_polynomials(half_width, &basis));
    require(fsbp_options_new(&options));
    require(fsbp_options_set_band(options, half_width, 2 * half_width));
    require(fsbp_options_set_size(options, n));
    require(fsbp_operator_new(basis, 0, 1, options, &op));
    return op;
}

/* Prints one row of the second table. */
static void measure_sparse_rows(int n, int half_width) {
    enum { RECEIVERS = 1000 };
    const fsbp_operator *op = placed(n, half_width), *finer = placed(3 * n / 2, half_width);
    double points[RECEIVERS];
    int read, joined;
    for (int i = 0; i < RECEIVERS; i++) points[i] = (i + 0.37) / RECEIVERS;
    const double start = processor_seconds();
    require(fsbp_operator_interpolation_nonzeros(op, RECEIVERS, points, &read));
    const double middle = processor_seconds();
    require(fsbp_operator_mortar_nonzeros(op, 1, &finer, &joined));
    printf("%5d %8d %12.4f %9d %9.3f %9d %9.1f\n", 2 * half_width, n, middle - start, read, processor_seconds() - middle,
           joined, peak_megabytes());
}

enum grid { STRETCHED, UNIFORM, PLACED, SPARSE_ROWS };

/* Prints one row. The process ends after it, which frees what it holds. */
static void measure(enum grid grid, int n, int half_width) {
    static const char *const names[] = {"stretched", "uniform", "placed"};
    double k = 2 * M_PI * fmin(n / 50.0, 1000), error = 0;
    double *x = allocate(n, sizeof *x);
    for (int i = 0; i < n; i++) {
        const double s = (double)i / (n - 1);
        x[i] = grid == STRETCHED ? (s + s * s) / 2 : s;
    }
    fsbp_basis *basis;
    fsbp_options *options;
    fsbp_operator *op;
    require(grid == PLACED ? fsbp_basis_new_polynomials(half_width, &basis) : fsbp_basis_new(4, waves, &k, &basis));
    require(fsbp_options_new(&options));
    require(fsbp_options_set_band(options, half_width, 2 * half_width));
    require(fsbp_options_set_size(options, n));

    const double before = resident_megabytes(), start = processor_seconds();
    require(grid == PLACED ? fsbp_operator_new(basis, 0, 1, options, &op)
                           : fsbp_operator_new_on_grid(basis, n, x, options, &op));
    const double built = processor_seconds() - start, held = resident_megabytes() - before;
    require(fsbp_operator_nodes(op, x, n));
    const double ready = processor_seconds();
    const double read = (grid == STRETCHED ? read_rows : read_tables)(op, x, k, &error) - ready;
    printf("%-10s %5d %8d %9.3f %9.6f %9.1f %9.1f %12.1e\n", names[grid], 2 * half_width, n, built, read, held,
           peak_megabytes(), error);
}

/* Each row runs in its own process, so that it has its own peak. */
static void row(enum grid grid, int n, int half_width) {
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        if (grid == SPARSE_ROWS)
            measure_sparse_rows(n, half_width);
        else
            measure(grid, n, half_width);
        exit(EXIT_SUCCESS);
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0) exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
    printf("%-10s %5s %8s %9s %9s %9s %9s %12s\n", "grid", "order", "nodes", "build, s", "read, s", "held MB", "peak MB",
           "error of D");
    for (int i = 1; i < argc; i++) row(STRETCHED, atoi(argv[i]), 4);
    if (argc > 1) return EXIT_SUCCESS;
    for (int n = 1000; n <= 100000; n *= 10) row(STRETCHED, n, 4);
    for (int n = 1000; n <= 1000000; n *= 1000) row(UNIFORM, n, 4);
    for (int half_width = 2; half_width <= 6; half_width++) row(PLACED, 101, half_width);
    row(PLACED, 1000000, 4);
    printf("\n%5s %8s %12s %9s %9s %9s %9s\n", "order", "nodes", "receivers, s", "entries", "mortar, s", "entries",
           "peak MB");
    for (int n = 1000; n <= 100000; n *= 10) row(SPARSE_ROWS, n, 3);
    return EXIT_SUCCESS;
}
