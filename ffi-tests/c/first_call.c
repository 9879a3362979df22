/* A child of fork can use the library while another thread is in the middle of making any of its lazy tables.
 *
 * Those are the allocations that a first use leaves behind, which a trial run finds. The real run stops at each of
 * them, and at the very first ones, and forks. In the child that thread stays where it is, and a new one works. */
#define _GNU_SOURCE
#include "allocator.h"
#include "child.h"
#include "workload.h"
#include <pthread.h>
#include <sys/mman.h>

enum { MOST_LIVE = 4096, FIRST_FEW = 4, RACES = 100 };
static enum { IDLE, LISTING, FORKING } mode;
static long allocations;
static int forks;

/* Shared with the trial run. */
static struct {
    struct {
        void *block;
        long number;
    } live[MOST_LIVE];
    int count;
    digest expected;
} *trial;

static digest first_use(void)
{
    fsbp_basis *basis = new_basis(3, layer, NULL);
    digest sum = workload(basis);
    fsbp_basis_free(basis);
    return sum;
}

static void *compares(void *unused)
{
    CHECK(first_use() == trial->expected);
    return unused;
}

static int on_a_new_thread(void *unused)
{
    pthread_t thread;
    return pthread_create(&thread, NULL, compares, unused) || pthread_join(thread, NULL);
}

static int may_allocate(size_t bytes, void *caller)
{
    (void)bytes, (void)caller;
    if (mode == IDLE) return 1;
    int is_kept = ++allocations <= FIRST_FEW;
    for (int k = 0; mode == FORKING && k < trial->count; k++) is_kept |= trial->live[k].number == allocations;
    if (mode == FORKING && is_kept) {
        mode = IDLE;
        CHECK(in_child(on_a_new_thread, NULL) == 0);
        mode = FORKING, forks++;
    }
    return 1;
}

static void was_allocated(void *block)
{
    if (mode != LISTING) return;
    CHECK(trial->count < MOST_LIVE);
    trial->live[trial->count].block = block, trial->live[trial->count++].number = allocations;
}

static void will_be_freed(void *block)
{
    for (int k = 0; mode == LISTING && k < trial->count; k++)
        if (trial->live[k].block == block) trial->live[k] = trial->live[--trial->count];
}

static int lists_what_is_kept(void *unused)
{
    mode = LISTING;
    trial->expected = first_use();
    return unused != NULL;
}

void fsbp_options_new_(int *options, int *ierr);

static int makes_a_handle(void *unused)
{
    int handle, status;
    fsbp_options_new_(&handle, &status);
    return status || unused;
}

static void *makes_handles(void *unused)
{
    for (int k = 0; k < 1000; k++) CHECK(makes_a_handle(unused) == 0);
    return unused;
}

/* Fortran's handles are behind a lock, so no fork can be placed inside it; here the two threads race. */
static int races(void *unused)
{
    pthread_t thread;
    return pthread_create(&thread, NULL, makes_handles, unused) || in_child(makes_a_handle, unused) ||
           in_child(makes_a_handle, unused) || pthread_join(thread, NULL);
}

int main(void)
{
    for (int k = 0; k < RACES; k++) CHECK(in_child(races, NULL) == 0);
    trial = mmap(NULL, sizeof *trial, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(trial != MAP_FAILED && in_child(lists_what_is_kept, NULL) == 0);
    mode = FORKING;
    compares(NULL);
    mode = IDLE;
    CHECK(trial->count > 0 && forks >= trial->count);
    return 0;
}
