/* A callback may call the library, fail in it, and free the handles of the construction that called it. */
#include "workload.h"

static digest digest_of(const fsbp_basis *basis, const fsbp_options *options)
{
    digest sum = 1;
    fsbp_operator *op;
    OK(fsbp_operator_new(basis, 0, 1, options, &op));
    absorb_operator(&sum, op);
    return sum;
}

static digest expected;
static fsbp_basis *basis;
static fsbp_options *options;

static int builds_and_fails(double x, int dim, double *f, double *df, void *plain)
{
    /* Between the writes to f, in case the inner call shares a buffer with the outer one. */
    monomials(x, dim, f, df, NULL);
    CHECK(digest_of(plain, NULL) == expected);
    REFUSED(fsbp_options_new(NULL), FSBP_ERR_ARGUMENT, "`out`");
    f[dim - 1] = df[dim - 1] = exp(x);
    return 0;
}

static int builds_from_its_own_basis(double x, int dim, double *f, double *df, void *levels_left)
{
    if (*(int *)levels_left > 0) {
        --*(int *)levels_left;
        CHECK(digest_of(basis, NULL) == expected);
    }
    return layer(x, dim, f, df, NULL);
}

static int frees_its_handles(double x, int dim, double *f, double *df, void *user)
{
    if (options) OK(fsbp_options_set_size(options, 9));
    fsbp_basis_free(basis), fsbp_options_free(options);
    basis = NULL, options = NULL;
    return layer(x, dim, f, df, user);
}

static int passes_on_a_failure(double x, int dim, double *f, double *df, void *user)
{
    monomials(x, dim, f, df, user);
    return fsbp_options_new(NULL);
}

int main(void)
{
    fsbp_basis *plain = new_basis(3, layer, NULL);
    expected = digest_of(plain, NULL);

    basis = new_basis(3, builds_and_fails, plain);
    CHECK(digest_of(basis, NULL) == expected);
    fsbp_basis_free(basis), fsbp_basis_free(plain);

    int levels_left = 5;
    basis = new_basis(3, builds_from_its_own_basis, &levels_left);
    CHECK(digest_of(basis, NULL) == expected && levels_left == 0);
    fsbp_basis_free(basis);

    basis = new_basis(3, frees_its_handles, NULL), options = new_options();
    CHECK(digest_of(basis, options) == expected && basis == NULL);

    fsbp_operator *op;
    basis = new_basis(3, passes_on_a_failure, NULL);
    REFUSED(fsbp_operator_new(basis, 0, 1, NULL, &op), FSBP_ERR_CALLBACK, "returned 1");
    fsbp_basis_free(basis);
    return 0;
}
