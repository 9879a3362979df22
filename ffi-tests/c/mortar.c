/* Mortars: a closed form in both layouts, and refusals that write nothing. */
#include "check.h"

enum { N = 2, M = 4, LD = 5 };

/* Trapezoids on [0, 1] split at 1/4, whose weights are 1/2, 1/2 and 1/8, 1/8, 3/8, 3/8. */
static const double UP[M][N] = {{1, 0}, {0.75, 0.25}, {0.75, 0.25}, {0, 1}};
static const double DOWN[N][M] = {{0.25, 0.1875, 0.5625, 0}, {0, 0.0625, 0.1875, 0.75}};

static fsbp_operator *on(const fsbp_basis *basis, double a, double b, const fsbp_options *options)
{
    fsbp_operator *op;
    OK(fsbp_operator_new(basis, a, b, options, &op));
    return op;
}

static void closed_form(const fsbp_operator *parent, const fsbp_operator *const *children)
{
    double up[M][LD], down[M][LD];
    int m = 0;
    OK(fsbp_operator_mortar_size(parent, 2, children, &m));
    CHECK(m == M);
    for (int by_rows = 0; by_rows < 2; by_rows++) {
        mark(up, sizeof up), mark(down, sizeof down);
        OK(fsbp_operator_mortar(parent, 2, children, by_rows ? FSBP_ROW_MAJOR : FSBP_COL_MAJOR, *up, LD, *down, LD));
        for (int i = 0; i < M; i++) {
            for (int j = 0; j < N; j++) {
                CLOSE(by_rows ? up[i][j] : up[j][i], UP[i][j], 1e-15);
                CLOSE(by_rows ? down[j][i] : down[i][j], DOWN[j][i], 1e-15);
            }
            CHECK(is_marked(&up[i][M], sizeof(double)) && is_marked(&down[i][M], sizeof(double)));
        }
    }
}

static void bad_arguments(const fsbp_operator *parent, const fsbp_operator *const *children)
{
    const fsbp_operator *swapped[] = {children[1], children[0]}, *missing[] = {children[0], NULL};
    const int rows = FSBP_ROW_MAJOR, columns = FSBP_COL_MAJOR, bad = FSBP_ERR_ARGUMENT;
    double up[M * N], down[N * M];
    int m = -7;
    mark(up, sizeof up), mark(down, sizeof down);
    REFUSED(fsbp_operator_mortar(NULL, 2, children, rows, up, N, down, M), bad, "`parent` is NULL");
    REFUSED(fsbp_operator_mortar(parent, 2, NULL, rows, up, N, down, M), bad, "`children` is NULL");
    REFUSED(fsbp_operator_mortar(parent, 2, missing, rows, up, N, down, M), bad, "`children[1]` is NULL");
    REFUSED(fsbp_operator_mortar(parent, 0, children, rows, up, N, down, M), bad, "`count` is 0");
    REFUSED(fsbp_operator_mortar(parent, 4097, children, rows, up, N, down, M), FSBP_ERR_LIMIT, "4096");
    REFUSED(fsbp_operator_mortar(parent, 1, children, rows, up, N, down, M), bad, "ends at 0.25");
    REFUSED(fsbp_operator_mortar(parent, 2, swapped, rows, up, N, down, M), bad, "left to right");
    REFUSED(fsbp_operator_mortar(parent, 2, children, -1, up, N, down, M), bad, "layout");
    REFUSED(fsbp_operator_mortar(parent, 2, children, rows, NULL, N, down, M), bad, "`up` is NULL");
    REFUSED(fsbp_operator_mortar(parent, 2, children, rows, up, N, NULL, M), bad, "`down` is NULL");
    REFUSED(fsbp_operator_mortar(parent, 2, children, rows, up, N - 1, down, M), bad, "`ld_up` is 1");
    REFUSED(fsbp_operator_mortar(parent, 2, children, rows, up, N, down, M - 1), bad, "`ld_down` is 3");
    REFUSED(fsbp_operator_mortar(parent, 2, children, columns, up, M - 1, down, N), bad, "`ld_up` is 3");
    REFUSED(fsbp_operator_mortar(parent, 2, children, columns, up, M, down, N - 1), bad, "`ld_down` is 1");
    REFUSED(fsbp_operator_mortar_size(parent, 2, swapped, &m), bad, "left to right");
    REFUSED(fsbp_operator_mortar_size(parent, 2, children, NULL), bad, "`m` is NULL");
    CHECK(is_marked(up, sizeof up) && is_marked(down, sizeof down) && m == -7);
}

/* Trapezoids do not integrate the parent's quadratics. */
static void unequal_integrals(const fsbp_operator *const *children)
{
    fsbp_basis *quadratics;
    double up[M * 3], down[3 * M];
    OK(fsbp_basis_new_polynomials(2, &quadratics));
    fsbp_operator *parent = on(quadratics, 0, 1, NULL);
    mark(up, sizeof up), mark(down, sizeof down);
    REFUSED(fsbp_operator_mortar(parent, 2, children, FSBP_ROW_MAJOR, up, 3, down, M), FSBP_ERR_INFEASIBLE,
            "extra_integrands");
    CHECK(is_marked(up, sizeof up) && is_marked(down, sizeof down));
    fsbp_operator_free(parent), fsbp_basis_free(quadratics);
}

int main(void)
{
    fsbp_basis *lines;
    OK(fsbp_basis_new_polynomials(1, &lines));
    fsbp_operator *parent = on(lines, 0, 1, NULL), *left = on(lines, 0, 0.25, NULL), *right = on(lines, 0.25, 1, NULL);
    const fsbp_operator *children[] = {left, right};
    closed_form(parent, children);
    bad_arguments(parent, children);
    unequal_integrals(children);
    fsbp_operator_free(parent), fsbp_operator_free(left), fsbp_operator_free(right), fsbp_basis_free(lines);
    return 0;
}
