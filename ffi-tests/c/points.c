/* Receivers, sources and mortars in sparse rows, on the second-order operator with cells of 1. */
#include "check.h"

enum { N = 21, M = 31, ROOM = 400 };

static fsbp_operator *band(int n)
{
    fsbp_basis *lines;
    fsbp_options *options;
    fsbp_operator *op;
    OK(fsbp_basis_new_polynomials(1, &lines));
    OK(fsbp_options_new(&options));
    OK(fsbp_options_set_band(options, 1, 1));
    OK(fsbp_options_set_size(options, n));
    OK(fsbp_operator_new_equispaced(lines, 0, N - 1, options, &op));
    fsbp_options_free(options), fsbp_basis_free(lines);
    return op;
}

/* The source is half of linear interpolation between nodes 9 and 11, and half of that between 10 and 12. */
static void sources(const fsbp_operator *op)
{
    static const double delta[N] = {[9] = 0.1875, 0.4375, 0.3125, 0.0625}, slope[N] = {[9] = -0.25, -0.25, 0.25, 0.25};
    double out[N + 1];
    mark(out, sizeof out);
    REFUSED(fsbp_operator_point_source(op, 20.5, out, N), FSBP_ERR_ARGUMENT, "is at 20.5, outside");
    REFUSED(fsbp_operator_point_source(op, 1, out, N - 1), FSBP_ERR_ARGUMENT, "room for 20");
    REFUSED(fsbp_operator_point_source(NULL, 1, out, N), FSBP_ERR_ARGUMENT, "`op` is NULL");
    REFUSED(fsbp_operator_point_source_derivative(op, NAN, out, N), FSBP_ERR_ARGUMENT, "outside");
    REFUSED(fsbp_operator_point_source_derivative(op, 1, NULL, N), FSBP_ERR_ARGUMENT, "`out` is NULL");
    REFUSED(fsbp_operator_point_source_derivative(op, 1, out, -1), FSBP_ERR_ARGUMENT, "room for -1");
    CHECK(is_marked(out, sizeof out));
    OK(fsbp_operator_point_source(op, 10.25, out, N + 1));
    for (int i = 0; i < N; i++) CLOSE(out[i], delta[i], 1e-14);
    OK(fsbp_operator_point_source_derivative(op, 10.25, out, N + 1));
    for (int i = 0; i < N; i++) CLOSE(out[i], slope[i], 1e-14);
    CHECK(is_marked(&out[N], sizeof(double)));
}

static void receivers(const fsbp_operator *op)
{
    const double points[] = {7.25, 3, -1};
    const int bad = FSBP_ERR_ARGUMENT;
    int count = -7, starts[4], columns[3];
    double values[3];
    mark(starts, sizeof starts), mark(columns, sizeof columns), mark(values, sizeof values);
    REFUSED(fsbp_operator_interpolation_nonzeros(op, 3, points, &count), bad, "point 3 of 3");
    REFUSED(fsbp_operator_interpolation_nonzeros(op, 0, points, &count), bad, "`m` is 0");
    REFUSED(fsbp_operator_interpolation_nonzeros(op, 2, points, NULL), bad, "`count` is NULL");
    REFUSED(fsbp_operator_interpolation_csr(op, 3, points, 0, starts, 4, columns, values, 3), bad, "point 3 of 3");
    REFUSED(fsbp_operator_interpolation_csr(op, 2, NULL, 0, starts, 3, columns, values, 3), bad, "`points` is NULL");
    REFUSED(fsbp_operator_interpolation_csr(op, 2, points, 2, starts, 3, columns, values, 3), bad, "`index_base`");
    REFUSED(fsbp_operator_interpolation_csr(op, 2, points, 0, starts, 2, columns, values, 3), bad, "`row_starts`");
    REFUSED(fsbp_operator_interpolation_csr(op, 2, points, 0, starts, 3, columns, values, 2), bad, "3 are needed");
    REFUSED(fsbp_operator_interpolation_csr(op, 2, points, 0, starts, 3, columns, NULL, 3), bad, "`values` is NULL");
    CHECK(count == -7 && is_marked(starts, sizeof starts) && is_marked(columns, sizeof columns));
    CHECK(is_marked(values, sizeof values));
    OK(fsbp_operator_interpolation_nonzeros(op, 2, points, &count));
    OK(fsbp_operator_interpolation_csr(op, 2, points, 1, starts, 3, columns, values, count));
    CHECK(count == 3 && starts[0] == 1 && starts[1] == 3 && starts[2] == 4);
    CHECK(columns[0] == 8 && columns[1] == 9 && columns[2] == 4 && values[2] == 1);
    CLOSE(values[0], 0.75, 1e-14), CLOSE(values[1], 0.25, 1e-14);
}

struct csr {
    int starts[M + 1], columns[ROOM];
    double values[ROOM];
};

static void mortar(const fsbp_operator *parent, const fsbp_operator *child)
{
    struct csr up, down;
    double dense_up[M][N], dense_down[N][M];
    int count;
    mark(&up, sizeof up), mark(&down, sizeof down);
    REFUSED(fsbp_operator_mortar_nonzeros(parent, 1, &child, NULL), FSBP_ERR_ARGUMENT, "`nonzeros` is NULL");
    OK(fsbp_operator_mortar_nonzeros(parent, 1, &child, &count));
    CHECK(count <= 8 * M);
#define READ(down_len, len)                                                                                         \
    fsbp_operator_mortar_csr(parent, 1, &child, 0, up.starts, M + 1, up.columns, up.values, down.starts, down_len, \
                             down.columns, down.values, len)
    REFUSED(READ(N, count), FSBP_ERR_ARGUMENT, "`down_row_starts` has room for 21");
    REFUSED(READ(N + 1, count - 1), FSBP_ERR_ARGUMENT, "`up_columns` has room");
    CHECK(is_marked(&up, sizeof up) && is_marked(&down, sizeof down));
    OK(READ(N + 1, count));
    CHECK(up.starts[M] == count && down.starts[N] == count);
    OK(fsbp_operator_mortar(parent, 1, &child, FSBP_ROW_MAJOR, *dense_up, N, *dense_down, M));
    for (int i = 0; i < M; i++) {
        double node = 0;
        for (int at = up.starts[i]; at < up.starts[i + 1]; at++) {
            CHECK(up.values[at] == dense_up[i][up.columns[at]]);
            node += up.values[at] * up.columns[at];
        }
        CLOSE(node, i * (N - 1.0) / (M - 1), 1e-12);
    }
    for (int j = 0; j < N; j++)
        for (int at = down.starts[j]; at < down.starts[j + 1]; at++) CHECK(down.values[at] == dense_down[j][down.columns[at]]);
}

int main(void)
{
    fsbp_operator *op = band(N), *finer = band(M);
    sources(op);
    receivers(op);
    mortar(op, finer);
    fsbp_operator_free(op), fsbp_operator_free(finer);
    return 0;
}
