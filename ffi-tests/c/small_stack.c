/* Small and large problems fit a thread's stack of 256 KiB. */
#define _XOPEN_SOURCE 700
#include "workload.h"
#include <pthread.h>

enum { STACK_BYTES = 256 * 1024 };

/* Chebyshev polynomials, by a callback so that no short cut for built-in polynomials applies. */
static int chebyshev(double x, int dim, double *f, double *df, void *user)
{
    monomials(x, 2, f, df, user);
    for (int k = 2; k < dim; k++) {
        f[k] = 2 * x * f[k - 1] - f[k - 2];
        df[k] = 2 * f[k - 1] + 2 * x * df[k - 1] - df[k - 2];
    }
    return 0;
}

static void check_size(fsbp_operator *op, int n)
{
    digest unused = 0;
    CHECK(fsbp_operator_size(op) == n);
    absorb_operator(&unused, op);
}

static void many_functions(void)
{
    check_size(into_operator(new_basis(128, chebyshev, NULL), -1, 1, NULL), 128);

    fsbp_basis *basis = new_basis(256, chebyshev, NULL);
    fsbp_rule *rule;
    OK(fsbp_rule_new(basis, -1, 1, NULL, &rule));
    CHECK(fsbp_rule_size(rule) == 129);
    fsbp_rule_free(rule), fsbp_basis_free(basis);
}

static void on_a_grid(const fsbp_basis *basis, int n, int half_width, int block)
{
    fsbp_options *options = new_options();
    fsbp_operator *op;
    double *x = marked(n * sizeof(double));
    equispaced(n, 0, 1, x);
    OK(fsbp_options_set_band(options, half_width, block));
    OK(fsbp_operator_new_on_grid(basis, n, x, options, &op));
    check_size(op, n);
    fsbp_options_free(options), free(x);
}

/* A union calls its parts, so this is the deepest that a basis can nest. */
static void the_longest_chain_of_unions(void)
{
    fsbp_basis *chain, *constant, *longer;
    OK(fsbp_basis_new_polynomials(2, &chain));
    OK(fsbp_basis_new_polynomials(0, &constant));
    while (fsbp_basis_new_union(chain, constant, &longer) == FSBP_OK) fsbp_basis_free(chain), chain = longer;
    CHECK(strstr(fsbp_last_error(), "512") != NULL);
    check_size(into_operator(chain, 0, 1, NULL), 3);
    fsbp_basis_free(constant);
}

static void *everything(void *sum)
{
    fsbp_basis *basis = new_basis(3, layer, NULL);
    *(digest *)sum = workload(basis);
    on_a_grid(basis, 500, 0, 0);
    on_a_grid(basis, 40000, 3, 6);
    fsbp_basis_free(basis);
    many_functions();
    the_longest_chain_of_unions();
    return NULL;
}

int main(void)
{
    pthread_attr_t small;
    pthread_t thread;
    digest sum;
    CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, STACK_BYTES) == 0);
    CHECK(pthread_create(&thread, &small, everything, &sum) == 0 && pthread_join(thread, NULL) == 0);

    fsbp_basis *basis = new_basis(3, layer, NULL);
    CHECK(workload(basis) == sum);
    fsbp_basis_free(basis);
    return 0;
}
