/* A child of fork gets the parent's bits from the parent's handles, even if another thread was inside the library. */
#define _XOPEN_SOURCE 700
#include "child.h"
#include "workload.h"
#include <pthread.h>

enum { FORKS = 20 };
static digest expected;
static pthread_barrier_t meeting;

static int differs(void *basis)
{
    return workload(basis) != expected;
}

/* Stays in its first call until the main thread has forked. */
static int waits(double x, int dim, double *f, double *df, void *has_waited)
{
    if (!*(int *)has_waited) pthread_barrier_wait(&meeting), pthread_barrier_wait(&meeting);
    *(int *)has_waited = 1;
    return layer(x, dim, f, df, NULL);
}

static void *keeps_busy(void *basis)
{
    for (int k = 0; k < FORKS; k++) CHECK(!differs(basis));
    return NULL;
}

int main(void)
{
    int has_waited = 0;
    fsbp_basis *basis = new_basis(3, layer, NULL), *waiting = new_basis(3, waits, &has_waited);
    expected = workload(basis);
    CHECK(in_child(differs, basis) == 0);

    pthread_t other;
    CHECK(pthread_barrier_init(&meeting, NULL, 2) == 0 && pthread_create(&other, NULL, keeps_busy, waiting) == 0);
    pthread_barrier_wait(&meeting);
    CHECK(in_child(differs, basis) == 0);
    pthread_barrier_wait(&meeting);
    for (int k = 0; k < FORKS; k++) CHECK(in_child(differs, basis) == 0);
    CHECK(pthread_join(other, NULL) == 0);
    fsbp_basis_free(waiting), fsbp_basis_free(basis);
    return 0;
}
