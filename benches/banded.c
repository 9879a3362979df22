/* Time and peak memory of a banded operator, from the grid to D in compressed sparse rows.
 * Arguments are numbers of nodes.
 *
 * F = {1, x, sin kx, cos kx} with half-width 4 and block 8, on a stretched grid. k is chosen for 50 nodes per wave, up
 * to 1000 waves, so that no size gets by with the classical operator.
 */
#define _XOPEN_SOURCE 700

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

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

/* Prints one row. The process ends after it, which frees what it holds. */
static void measure(int n) {
    double k = 2 * M_PI * fmin(n / 50.0, 1000);
    double *x = allocate(n, sizeof *x);
    for (int i = 0; i < n; i++) {
        const double s = (double)i / (n - 1);
        x[i] = (s + s * s) / 2;
    }
    fsbp_basis *basis;
    fsbp_options *options;
    fsbp_operator *op;
    require(fsbp_basis_new(4, waves, &k, &basis));
    require(fsbp_options_new(&options));
    require(fsbp_options_set_band(options, 4, 8));

    const double start = processor_seconds();
    int count;
    require(fsbp_operator_new_on_grid(basis, n, x, options, &op));
    require(fsbp_operator_nonzeros(op, FSBP_MATRIX_D, &count));
    int *starts = allocate(n + 1, sizeof *starts), *columns = allocate(count, sizeof *columns);
    double *values = allocate(count, sizeof *values);
    require(fsbp_operator_csr(op, FSBP_MATRIX_D, 0, starts, n + 1, columns, values, count));
    const double seconds = processor_seconds() - start;

    double error = 0;
    for (int i = 0; i < n; i++) {
        double slope = 0;
        for (int at = starts[i]; at < starts[i + 1]; at++) slope += values[at] * sin(k * x[columns[at]]);
        error = fmax(error, fabs(slope / k - cos(k * x[i])));
    }
    printf("%8d %9.3f %12.1f %9.1f %12.1e\n", n, seconds, 1e6 * seconds / n, peak_megabytes(), error);
}

int main(int argc, char **argv) {
    static const int usual[] = {1000, 10000, 100000};
    printf("%8s %9s %12s %9s %12s\n", "nodes", "seconds", "us per node", "peak MB", "error of D");
    for (int i = 0; i < (argc > 1 ? argc - 1 : 3); i++) {
        /* Each size runs in its own process, so that it has its own peak. */
        fflush(stdout);
        const pid_t child = fork();
        if (child == 0) {
            measure(argc > 1 ? atoi(argv[i + 1]) : usual[i]);
            return EXIT_SUCCESS;
        }
        int status;
        if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0) return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
