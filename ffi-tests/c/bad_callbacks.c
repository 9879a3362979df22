/* Each fault of a callback gets its status, and a message that names the function and the cause. */
#include "faults.h"

static const struct {
    int status, matters_to_a_rule;
    const char *place, *cause;
} EXPECTED[FAULTS] = {
    [STOPS] = {FSBP_ERR_CALLBACK, 1, "at x = ", "returned 7"},
    [GIVES_NAN] = {FSBP_ERR_NOT_FINITE, 1, "f[2]", "NaN"},
    [GIVES_INFINITY] = {FSBP_ERR_NOT_FINITE, 0, "df[2]", "is inf"},
    [SKIPS_VALUE] = {FSBP_ERR_NOT_FINITE, 1, "f[2]", "unset"},
    [SKIPS_SLOPE] = {FSBP_ERR_NOT_FINITE, 0, "df[2]", "unset"},
    [WRONG_SLOPE] = {FSBP_ERR_DERIVATIVE, 0, "df[2]", "the values imply"},
    [JUMPS] = {FSBP_ERR_UNRESOLVED, 1, "f[2]", "jump"},
    [IS_NOISY] = {FSBP_ERR_UNRESOLVED, 1, "f[2]", "tolerance"},
};

static void check_failure(fault chosen, int status, const void *handle)
{
    REFUSED(status, EXPECTED[chosen].status, EXPECTED[chosen].cause);
    CHECK(strstr(fsbp_last_error(), EXPECTED[chosen].place) && handle == NULL);
}

static int stops_when_told(double x, int dim, double *f, double *df, void *user)
{
    int *calls_left = user;
    CHECK(*calls_left > 0);
    return --*calls_left == 0 ? -1 : layer(x, dim, f, df, NULL);
}

static void a_stop_at_any_call_is_final(void)
{
    int calls_left, status;
    fsbp_basis *basis = new_basis(3, stops_when_told, &calls_left);
    fsbp_operator *op;
    for (int calls = 1; calls_left = calls, (status = fsbp_operator_new(basis, 0, 1, NULL, &op)) != FSBP_OK; calls++)
        REFUSED(status, FSBP_ERR_CALLBACK, "returned -1");
    CHECK(calls_left == 1);
    fsbp_operator_free(op), fsbp_basis_free(basis);
}

static int ignores_dim(double x, int dim, double *f, double *df, void *user)
{
    (void)dim;
    return monomials(x, *(const int *)user, f, df, NULL);
}

static void too_small_a_dim_is_named_and_harms_nothing(void)
{
    for (int written = 3; written <= 512; written += 509) {
        fsbp_basis *basis = new_basis(2, ignores_dim, &written);
        fsbp_operator *op;
        REFUSED(fsbp_operator_new(basis, 0, 1, NULL, &op), FSBP_ERR_ARGUMENT, "beyond basis function 2 of 2");
        fsbp_basis_free(basis);
    }
}

int main(void)
{
    double grid[9];
    equispaced(COUNT(grid), 0, 1, grid);
    for (fault chosen = 0; chosen < FAULTS; chosen++) {
        fsbp_basis *basis = new_basis(3, faulty, &chosen);
        fsbp_operator *op;
        fsbp_rule *rule;
        mark(&op, sizeof op), mark(&rule, sizeof rule);
        int status = fsbp_operator_new(basis, 0, 1, NULL, &op);
        check_failure(chosen, status, op);
        status = fsbp_operator_new_on_grid(basis, COUNT(grid), grid, NULL, &op);
        check_failure(chosen, status, op);
        status = fsbp_rule_new(basis, 0, 1, NULL, &rule);
        if (EXPECTED[chosen].matters_to_a_rule) check_failure(chosen, status, rule);
        else OK(status);
        fsbp_rule_free(rule), fsbp_basis_free(basis);
    }
    a_stop_at_any_call_is_final();
    too_small_a_dim_is_named_and_harms_nothing();
    return 0;
}
