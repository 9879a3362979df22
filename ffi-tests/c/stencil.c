/* A stencil and two closures hold exactly the dense matrix, and bad arguments leave the caller's arrays alone. */
#include "check.h"

enum { N = 24, ROOM = 16, D = FSBP_MATRIX_D };

static void check_tables(const fsbp_operator *op, int which, int layout)
{
    double dense[N][N], rebuilt[N][N] = {{0}}, w[N], weight;
    int half_width, rows, columns;
    OK(fsbp_operator_matrix(op, which, FSBP_ROW_MAJOR, *dense, N));
    OK(fsbp_operator_weights(op, w, N));
    OK(fsbp_operator_stencil_sizes(op, which, &half_width, &rows, &columns));

    const int by_rows = layout == FSBP_ROW_MAJOR, ld = (by_rows ? columns : rows) + 1, lines = by_rows ? rows : columns;
    double *interior = marked((2 * half_width + 1) * sizeof(double));
    double *left = marked(lines * ld * sizeof(double)), *right = marked(lines * ld * sizeof(double));
    double *left_weights = marked(rows * sizeof(double)), *right_weights = marked(rows * sizeof(double));
    OK(fsbp_operator_stencil(op, which, interior, 2 * half_width + 1, &weight));
    OK(fsbp_operator_closures(op, which, layout, left, right, ld, left_weights, right_weights, rows));
    for (int line = 0; line < lines; line++) CHECK(is_marked(right + line * ld + ld - 1, sizeof(double)));

    for (int i = 0; i < rows; i++) {
        CHECK(left_weights[i] == w[i] && right_weights[i] == w[N - rows + i]);
        for (int j = 0; j < columns; j++) {
            const int at = by_rows ? i * ld + j : i + j * ld;
            rebuilt[i][j] = left[at], rebuilt[N - rows + i][N - columns + j] = right[at];
        }
    }
    for (int i = rows; i < N - rows; i++) {
        CHECK(weight == w[i]);
        for (int k = -half_width; k <= half_width; k++) rebuilt[i][i + k] = interior[half_width + k];
    }
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) CHECK(rebuilt[i][j] == dense[i][j]);
    free(interior), free(left), free(right), free(left_weights), free(right_weights);
}

static void check_refusals(const fsbp_operator *op, const fsbp_operator *dense)
{
    struct {
        double a[ROOM * ROOM], b[ROOM * ROOM], u[ROOM], v[ROOM];
        int i, j, k;
    } out;
    const int bad = FSBP_ERR_ARGUMENT, by_rows = FSBP_ROW_MAJOR;
    mark(&out, sizeof out);
    REFUSED(fsbp_operator_stencil_sizes(NULL, D, &out.i, &out.j, &out.k), bad, "`op`");
    REFUSED(fsbp_operator_stencil_sizes(op, 99, &out.i, &out.j, &out.k), bad, "99");
    REFUSED(fsbp_operator_stencil_sizes(op, D, &out.i, &out.j, NULL), bad, "`columns`");
    REFUSED(fsbp_operator_stencil(op, D, out.u, 4, out.v), bad, "5 are needed");
    REFUSED(fsbp_operator_stencil(op, D, out.u, ROOM, NULL), bad, "`weight`");
    REFUSED(fsbp_operator_closures(op, D, 0, out.a, out.b, ROOM, out.u, out.v, ROOM), bad, "layout");
    REFUSED(fsbp_operator_closures(op, D, by_rows, out.a, NULL, ROOM, out.u, out.v, ROOM), bad, "`right`");
    REFUSED(fsbp_operator_closures(op, D, by_rows, out.a, out.b, 2, out.u, out.v, ROOM), bad, "`ld`");
    REFUSED(fsbp_operator_closures(op, D, by_rows, out.a, out.b, ROOM, out.u, out.v, 2), bad, "`left_weights`");
    REFUSED(fsbp_operator_closures(op, D, by_rows, out.a, out.b, ROOM, out.u, NULL, ROOM), bad, "`right_weights`");
    REFUSED(fsbp_operator_stencil(dense, D, out.u, ROOM, out.v), FSBP_ERR_INFEASIBLE, "not one stencil");
    CHECK(is_marked(&out, sizeof out));
}

int main(void)
{
    /* A reflection changes this space, so its closures differ. */
    const double rates[] = {0, 4};
    double one_stencil;
    fsbp_basis *basis;
    fsbp_options *options;
    fsbp_operator *op, *dense;
    OK(fsbp_basis_new_exponentials(2, rates, &basis));
    OK(fsbp_options_new(&options));
    OK(fsbp_options_set_band(options, 2, 4));
    OK(fsbp_options_set_second_derivative(options, 1));
    REFUSED(fsbp_operator_new(basis, 0, 1, options, &op), FSBP_ERR_ARGUMENT, "set the size");
    OK(fsbp_options_set_size(options, N));
    OK(fsbp_operator_new_equispaced(basis, 0, 1, options, &op));
    OK(fsbp_operator_new(basis, 0, 1, NULL, &dense));
    OK(fsbp_operator_report(op, FSBP_REPORT_ONE_STENCIL, &one_stencil));
    CHECK(one_stencil == 1);
    OK(fsbp_operator_report(dense, FSBP_REPORT_ONE_STENCIL, &one_stencil));
    CHECK(one_stencil == 0);

    for (int which = FSBP_MATRIX_D; which <= FSBP_MATRIX_D2; which++) {
        check_tables(op, which, FSBP_ROW_MAJOR);
        check_tables(op, which, FSBP_COL_MAJOR);
    }
    check_refusals(op, dense);

    double block;
    fsbp_operator *chosen;
    OK(fsbp_options_set_band(options, 2, FSBP_AUTO_BLOCK));
    OK(fsbp_operator_new_equispaced(basis, 0, 1, options, &chosen));
    OK(fsbp_operator_report(chosen, FSBP_REPORT_BOUNDARY_BLOCK, &block));
    CHECK(block == 8);
    OK(fsbp_operator_report(dense, FSBP_REPORT_BOUNDARY_BLOCK, &block));
    CHECK(block == 0);
    fsbp_operator_free(chosen);

    /* A size beyond the dense limit may come before its band. */
    fsbp_operator *large;
    OK(fsbp_options_set_band(options, 0, 0));
    OK(fsbp_options_set_size(options, 5000));
    REFUSED(fsbp_operator_new(basis, 0, 1, options, &large), FSBP_ERR_LIMIT, "4096");
    REFUSED(fsbp_operator_new_equispaced(basis, 0, 1, options, &large), FSBP_ERR_LIMIT, "4096");
    OK(fsbp_options_set_band(options, 2, 4));
    OK(fsbp_operator_new(basis, 0, 1, options, &large));
    CHECK(fsbp_operator_size(large) == 5000);
    fsbp_operator_free(large);
    fsbp_operator_free(op), fsbp_operator_free(dense), fsbp_options_free(options), fsbp_basis_free(basis);
    return 0;
}
