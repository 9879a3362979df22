/* Two coroutines of one thread switch inside their callbacks, and the one that began first runs out of memory first. */
#define _GNU_SOURCE
#include "allocator.h"
#include "check.h"
#include <ucontext.h>

enum { STACK = 256 * 1024 };
static ucontext_t home, coroutines[2];
static int is_full, current, statuses[2];

static int may_allocate(size_t bytes, void *caller)
{
    (void)bytes, (void)caller;
    return !is_full;
}

static void was_allocated(void *block)
{
    (void)block;
}

static void will_be_freed(void *block)
{
    (void)block;
}

static int yields(double x, int dim, double *f, void *user)
{
    (void)user;
    if (!is_full) CHECK(swapcontext(coroutines + current, &home) == 0);
    for (int k = 0; k < dim; k++) f[k] = exp(k * x);
    return 0;
}

static void builds(void)
{
    fsbp_basis *basis;
    fsbp_rule *rule;
    int *status = statuses + current;
    OK(fsbp_basis_new_values(4, yields, NULL, &basis));
    *status = fsbp_rule_new(basis, 0, 1, NULL, &rule);
}

int main(void)
{
    static char stacks[2][STACK];
    for (current = 0; current < 2; current++) {
        CHECK(getcontext(coroutines + current) == 0);
        ucontext_t *context = coroutines + current;
        context->uc_stack.ss_sp = stacks[current], context->uc_stack.ss_size = STACK, context->uc_link = &home;
        makecontext(context, builds, 0);
        CHECK(swapcontext(&home, coroutines + current) == 0);
    }
    is_full = 1;
    for (current = 0; current < 2; current++) {
        CHECK(statuses[current] == FSBP_OK && swapcontext(&home, coroutines + current) == 0);
        CHECK(statuses[current] == FSBP_ERR_MEMORY);
    }
    return 0;
}
