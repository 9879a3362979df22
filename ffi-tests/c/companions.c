/* The matrices beside D, through every reader, and a coefficient's life and refusals. */
#include "spaces.h"

enum { N = 16 };

static double entry(const fsbp_operator *op, int which, int i, int j)
{
    double dense[N][N], values[N * N], band[N][2 * N];
    int starts[N + 1], columns[N * N], kl, ku;
    OK(fsbp_operator_matrix(op, which, FSBP_ROW_MAJOR, *dense, N));
    OK(fsbp_operator_csr(op, which, 0, starts, N + 1, columns, values, N * N));
    OK(fsbp_operator_bandwidths(op, which, &kl, &ku));
    OK(fsbp_operator_band(op, which, *band, 2 * N));
    int at = starts[i];
    while (at < starts[i + 1] - 1 && columns[at] != j) at++;
    CHECK(values[at] == dense[i][j] && band[j][ku + i - j] == dense[i][j]);
    return dense[i][j];
}

int main(void)
{
    fsbp_basis *basis;
    fsbp_options *options = new_options();
    fsbp_operator *op, *varied, *full;
    double c[N], out[4] = {0};
    OK(fsbp_basis_new_polynomials(1, &basis));
    OK(fsbp_options_set_band(options, 1, 1));
    OK(fsbp_options_set_size(options, N));
    OK(fsbp_operator_new_equispaced(basis, 0, N - 1, options, &op));
    CLOSE(entry(op, FSBP_MATRIX_DISSIPATION, 8, 8), 0.5, 1e-14);
    CLOSE(entry(op, FSBP_MATRIX_D_MINUS, 8, 7), -0.5 - 1.0 / 3, 1e-14);
    CLOSE(entry(op, FSBP_MATRIX_D_PLUS, 8, 7), -0.5 + 1.0 / 3, 1e-14);
    CLOSE(entry(op, FSBP_MATRIX_MODES, 8, 0), 1 / sqrt(N - 1), 1e-14);

    for (int i = 0; i < N; i++) c[i] = i * i;
    OK(fsbp_operator_new_with_coefficient(op, N, c, &varied));
    CLOSE(entry(op, FSBP_MATRIX_M, 8, 9), -1, 1e-14);
    c[3] = -1;
    REFUSED(fsbp_operator_new_with_coefficient(op, N, c, &full), FSBP_ERR_ARGUMENT, "node 4 of 16");
    CHECK(full == NULL);
    REFUSED(fsbp_operator_new_with_coefficient(op, 3, c, &full), FSBP_ERR_ARGUMENT, "16 nodes");
    REFUSED(fsbp_operator_new_with_coefficient(op, N, NULL, &full), FSBP_ERR_ARGUMENT, "`c`");
    REFUSED(fsbp_operator_new_with_coefficient(NULL, N, c, &full), FSBP_ERR_ARGUMENT, "`op`");
    /* The copy outlives its source. At second order, c is averaged over each cell. */
    fsbp_operator_free(op);
    CLOSE(entry(varied, FSBP_MATRIX_M, 8, 9), -(64 + 81) / 2.0, 1e-12);
    CLOSE(entry(varied, FSBP_MATRIX_D2_NARROW, 8, 7), (49 + 64) / 2.0, 1e-12);

    OK(fsbp_operator_new(basis, 0, 1, NULL, &full));
    REFUSED(fsbp_operator_matrix(full, FSBP_MATRIX_DISSIPATION, FSBP_ROW_MAJOR, out, 2), FSBP_ERR_INFEASIBLE, "of 3");
    CHECK(out[0] == 0);
    fsbp_operator_free(full), fsbp_operator_free(varied), fsbp_options_free(options), fsbp_basis_free(basis);
    return 0;
}
