/* Compressed rows and LAPACK's band storage hold exactly the dense matrix. */
#include "definition.h"

static void check_csr(const fsbp_operator *op, int which, int base, matrix dense)
{
    int n = fsbp_operator_size(op), count, at = 0;
    OK(fsbp_operator_nonzeros(op, which, &count));
    int *starts = marked((n + 1) * sizeof(int)), *columns = marked(count * sizeof(int));
    double *values = marked(count * sizeof(double));
    OK(fsbp_operator_csr(op, which, base, starts, n + 1, columns, values, count));
    for (int i = 0; i < n; i++) {
        CHECK(starts[i] == at + base);
        for (int j = 0; j < n; j++) {
            if (dense[i][j] == 0) continue;
            CHECK(at < count && columns[at] == j + base && values[at] == dense[i][j]);
            at++;
        }
    }
    CHECK(at == count && starts[n] == count + base);
    free(starts), free(columns), free(values);
}

static void check_band(const fsbp_operator *op, int which, matrix dense)
{
    int n = fsbp_operator_size(op), kl, ku, below = 0, above = 0;
    OK(fsbp_operator_bandwidths(op, which, &kl, &ku));
    /* As dgbsv takes it, with kl rows for fill-in on top. */
    int ld = 2 * kl + ku + 1;
    double *ab = marked(n * ld * sizeof(double));
    OK(fsbp_operator_band(op, which, ab + kl, ld));
    for (int j = 0; j < n; j++) {
        CHECK(is_marked(ab + j * ld, kl * sizeof(double)));
        for (int i = 0; i < n; i++) {
            if (i - j <= kl && j - i <= ku) CHECK(ab[kl + ku + i - j + j * ld] == dense[i][j]);
            if (dense[i][j] != 0 && i - j > below) below = i - j;
            if (dense[i][j] != 0 && j - i > above) above = j - i;
        }
    }
    CHECK(kl == below && ku == above);
    free(ab);
}

static void check_every_matrix(const fsbp_operator *op)
{
    for (int which = FSBP_MATRIX_D; which <= FSBP_MATRIX_D2; which++) {
        matrix dense;
        read_matrix(op, which, dense);
        check_csr(op, which, 0, dense);
        check_csr(op, which, 1, dense);
        check_band(op, which, dense);
    }
}

int main(void)
{
    enum { N = 24, HALF_WIDTH = 2, BLOCK = 4 };
    fsbp_options *options = new_options();
    OK(fsbp_options_set_second_derivative(options, 1));
    fsbp_operator *op = into_operator(new_basis(3, layer, NULL), 0, 1, options);
    check_every_matrix(op);
    fsbp_operator_free(op);

    double x[N];
    equispaced(N, 0, 1, x);
    fsbp_basis *basis = new_basis(3, monomials, NULL);
    OK(fsbp_options_set_band(options, HALF_WIDTH, BLOCK));
    OK(fsbp_operator_new_on_grid(basis, N, x, options, &op));
    check_definition(op, 0, 1, 3, monomials, NULL);
    check_every_matrix(op);
    const arrays s = read_arrays(op);
    for (int i = 0; i < N; i++)
        for (int j = i + HALF_WIDTH + 1; j < N; j++)
            CHECK(j < BLOCK || i >= N - BLOCK || (s.q[i][j] == 0 && s.q[j][i] == 0));
    fsbp_operator_free(op), fsbp_options_free(options), fsbp_basis_free(basis);
    return 0;
}
