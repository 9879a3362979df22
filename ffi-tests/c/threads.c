/* OpenMP threads share a basis, options and an operator, get the bits of one thread, and keep their own errors. */
#include "workload.h"
#include <omp.h>

enum { THREADS = 4, ROUNDS = 5, N = 6 };

/* Set on the test's own threads only. */
static int is_caller;
#pragma omp threadprivate(is_caller)

static int on_a_calling_thread(double x, int dim, double *f, double *df, void *user)
{
    CHECK(is_caller);
    return layer(x, dim, f, df, user);
}

static digest use_shared_handles(const fsbp_basis *basis, const fsbp_options *options, const fsbp_operator *op)
{
    digest sum = workload(basis);
    double d2[N * N];
    fsbp_operator *own;
    OK(fsbp_operator_matrix(op, FSBP_MATRIX_D2, FSBP_ROW_MAJOR, d2, N));
    absorb(&sum, d2, sizeof d2);
    OK(fsbp_operator_new(basis, -1, 2, options, &own));
    absorb_operator(&sum, own);
    return sum;
}

static void each_thread_has_its_own_error(int thread)
{
    char own[32];
    fsbp_basis *unmade;
    snprintf(own, sizeof own, "`dim` is %d;", -1 - thread);
    int status = fsbp_basis_new(-1 - thread, layer, NULL, &unmade);
#pragma omp barrier
    REFUSED(status, FSBP_ERR_ARGUMENT, own);
}

int main(void)
{
    digest first[THREADS], shared[THREADS][ROUNDS];
    fsbp_basis *basis = NULL;
    fsbp_options *options = NULL;
    fsbp_operator *op = NULL;
    omp_set_dynamic(0);
#pragma omp parallel num_threads(THREADS)
    {
        int thread = omp_get_thread_num();
        CHECK(omp_get_num_threads() == THREADS);
        is_caller = 1;
        /* The very first calls race to set up whatever the library keeps. */
#pragma omp barrier
        fsbp_basis *own = new_basis(3, on_a_calling_thread, NULL);
        first[thread] = workload(own);
        fsbp_basis_free(own);
#pragma omp single
        {
            basis = new_basis(3, on_a_calling_thread, NULL), options = new_options();
            OK(fsbp_options_set_size(options, N));
            OK(fsbp_options_set_second_derivative(options, 1));
            OK(fsbp_operator_new(basis, 0, 1, options, &op));
        }
        for (int round = 0; round < ROUNDS; round++) shared[thread][round] = use_shared_handles(basis, options, op);
        each_thread_has_its_own_error(thread);
    }

    const digest first_alone = workload(basis), shared_alone = use_shared_handles(basis, options, op);
    for (int thread = 0; thread < THREADS; thread++) {
        CHECK(first[thread] == first_alone);
        for (int round = 0; round < ROUNDS; round++) CHECK(shared[thread][round] == shared_alone);
    }
    fsbp_operator_free(op), fsbp_options_free(options), fsbp_basis_free(basis);
    return 0;
}
