/* However little room a large problem is given, it ends in FSBP_ERR_MEMORY or succeeds, and the library works on. */
#define _XOPEN_SOURCE 700
#include "child.h"
#include "workload.h"
#include <sys/resource.h>

enum { MIB = 1 << 20, BANDED_NODES = 300000, DENSE_NODES = 700, ELEMENTS = 100, ELEMENT_NODES = 100 };
static double grid[BANDED_NODES], matrices[ELEMENTS * ELEMENT_NODES * ELEMENT_NODES];
static fsbp_basis *lines, *example_1;
static fsbp_options *options;
static digest expected;

static int on_grid(int n)
{
    fsbp_operator *op;
    int status = fsbp_operator_new_on_grid(lines, n, grid, options, &op);
    CHECK((op != NULL) == (status == FSBP_OK));
    fsbp_operator_free(op);
    return status;
}

static int dense(void)
{
    return on_grid(DENSE_NODES);
}

static int banded(void)
{
    OK(fsbp_options_set_band(options, 1, 1));
    return on_grid(BANDED_NODES);
}

static int interpolation(void)
{
    fsbp_operator *op;
    OK(fsbp_operator_new(lines, 0, 1, NULL, &op));
    int status = fsbp_operator_interpolation(op, BANDED_NODES, grid, FSBP_ROW_MAJOR, matrices, 2);
    fsbp_operator_free(op);
    return status;
}

static int bessel(void)
{
    fsbp_basis *basis;
    fsbp_operator *op = NULL;
    int status = fsbp_basis_new_bessel(63, 60, &basis);
    if (status == FSBP_OK) status = fsbp_operator_new(basis, 0, 1, NULL, &op);
    fsbp_operator_free(op), fsbp_basis_free(basis);
    return status;
}

static int mesh(void)
{
    return fsbp_mesh_operators(lines, ELEMENTS, grid, ELEMENT_NODES, NULL, NULL, NULL, FSBP_ROW_MAJOR, NULL, NULL,
                               matrices, NULL, NULL, NULL);
}

static rlim_t bytes_mapped(void)
{
    unsigned long pages;
    FILE *sizes = fopen("/proc/self/statm", "r");
    CHECK(sizes && fscanf(sizes, "%lu", &pages) == 1 && fclose(sizes) == 0);
    return pages * sysconf(_SC_PAGESIZE);
}

typedef struct {
    const char *name;
    int (*run)(void);
    /* A step is smaller than any of the large arrays, so each in turn is the first that does not fit. */
    rlim_t step, room;
} trial;

static int with_little_room(void *data)
{
    const trial *problem = data;
    struct rlimit limit;
    CHECK(getrlimit(RLIMIT_AS, &limit) == 0);
    const struct rlimit tight = {bytes_mapped() + problem->room, limit.rlim_max};
    CHECK(setrlimit(RLIMIT_AS, &tight) == 0);
    int status = problem->run();
    CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
    if (status != FSBP_OK) REFUSED(status, FSBP_ERR_MEMORY, "could not allocate");
    CHECK(workload(example_1) == expected);
    return status;
}

int main(void)
{
    trial problems[] = {{"dense", dense, 2 * MIB, MIB},
                        {"banded", banded, 2 * MIB, MIB},
                        {"interpolation", interpolation, 2 * MIB, MIB},
                        {"bessel", bessel, MIB / 8, 0},
                        {"mesh", mesh, 2 * MIB, MIB}};
    equispaced(BANDED_NODES, 0, 1, grid);
    OK(fsbp_basis_new_polynomials(1, &lines));
    example_1 = new_basis(3, layer, NULL), options = new_options();
    expected = workload(example_1);

    for (trial *problem = problems; problem < problems + COUNT(problems); problem++) {
        int status, refusals = 0;
        for (; (status = in_child(with_little_room, problem)) == FSBP_ERR_MEMORY; refusals++)
            problem->room += problem->step;
        fprintf(stderr, "%s: %d with %d MiB\n", problem->name, status, (int)(problem->room / MIB));
        CHECK(status == FSBP_OK && refusals > 0);
    }
    return 0;
}
