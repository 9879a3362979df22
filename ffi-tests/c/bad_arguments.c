/* Each bad argument gets its status and a message that names it. The handle is NULL, and no array is written. */
#include "spaces.h"
#include <limits.h>

static struct {
    double u[64], v[64];
    int i[64], j[64];
} out;

#define FAILS(call, status, cause) \
    (mark(&out, sizeof out), REFUSED(call, status, cause), CHECK(is_marked(&out, sizeof out)))
#define BAD(call, cause) FAILS(call, FSBP_ERR_ARGUMENT, cause)
/* For a constructor that is given &made. */
#define MAKES_NOTHING(call, status, cause) (mark(&made, sizeof made), REFUSED(call, status, cause), CHECK(made == NULL))
#define BAD_NEW(call, cause) MAKES_NOTHING(call, FSBP_ERR_ARGUMENT, cause)

static const double BAD_INTERVALS[][2] = {{1, 1}, {1, 0}, {NAN, 1}, {0, NAN}, {0, INFINITY}, {-1e308, 1e308}};

static void basis_constructors(const fsbp_basis *basis)
{
    fsbp_basis *made, *large = new_basis(512, monomials, NULL);
    const double good[] = {1, 2}, bad[] = {1, NAN};
    BAD(fsbp_basis_new(3, layer, NULL, NULL), "`out`");
    BAD_NEW(fsbp_basis_new(3, NULL, NULL, &made), "`fn`");
    BAD_NEW(fsbp_basis_new(0, layer, NULL, &made), "`dim` is 0");
    BAD_NEW(fsbp_basis_new(INT_MIN, layer, NULL, &made), "`dim`");
    BAD_NEW(fsbp_basis_new_values(3, NULL, NULL, &made), "`fn`");
    BAD_NEW(fsbp_basis_new_polynomials(-1, &made), "`degree` is -1");
    BAD_NEW(fsbp_basis_new_trigonometric(-1, 1, &made), "`harmonics`");
    BAD_NEW(fsbp_basis_new_trigonometric(1, 0, &made), "frequency");
    BAD_NEW(fsbp_basis_new_exponentials(2, NULL, &made), "`rates`");
    BAD_NEW(fsbp_basis_new_exponentials(2, bad, &made), "rate 2 of 2");
    BAD_NEW(fsbp_basis_new_bessel(-1, 1, &made), "`order`");
    BAD_NEW(fsbp_basis_new_bessel(1, NAN, &made), "wavenumber");
    BAD_NEW(fsbp_basis_new_gaussians(2, NULL, 1, &made), "`centres`");
    BAD_NEW(fsbp_basis_new_gaussians(2, bad, 1, &made), "centre 2 of 2");
    BAD_NEW(fsbp_basis_new_gaussians(2, good, -1, &made), "shape");
    BAD_NEW(fsbp_basis_new_union(NULL, basis, &made), "`first`");
    BAD_NEW(fsbp_basis_new_union(basis, NULL, &made), "`second`");
    MAKES_NOTHING(fsbp_basis_new(513, layer, NULL, &made), FSBP_ERR_LIMIT, "512");
    MAKES_NOTHING(fsbp_basis_new_polynomials(INT_MAX, &made), FSBP_ERR_LIMIT, "512");
    MAKES_NOTHING(fsbp_basis_new_trigonometric(INT_MAX, 1, &made), FSBP_ERR_LIMIT, "512");
    MAKES_NOTHING(fsbp_basis_new_exponentials(INT_MAX, good, &made), FSBP_ERR_LIMIT, "512");
    MAKES_NOTHING(fsbp_basis_new_union(basis, large, &made), FSBP_ERR_LIMIT, "515");
    fsbp_basis_free(large);
}

static void witness(const fsbp_basis *basis)
{
    BAD(fsbp_basis_tchebyshev_witness(NULL, 0, 1, out.i, out.u, out.v, 3), "`basis`");
    BAD(fsbp_basis_tchebyshev_witness(basis, 1, 0, out.i, out.u, out.v, 3), "interval");
    BAD(fsbp_basis_tchebyshev_witness(basis, 0, 1, NULL, out.u, out.v, 3), "`found`");
    BAD(fsbp_basis_tchebyshev_witness(basis, 0, 1, out.i, out.u, NULL, 3), "`second`");
    BAD(fsbp_basis_tchebyshev_witness(basis, 0, 1, out.i, out.u, out.v, 2), "room for 2");
}

static void setters(const fsbp_basis *basis)
{
    int (*const of_an_int[])(fsbp_options *, int) = {
        fsbp_options_set_endpoints,         fsbp_options_set_size,
        fsbp_options_set_method,            fsbp_options_set_free_part,
        fsbp_options_set_require_constants, fsbp_options_set_second_derivative};
    for (int k = 0; k < COUNT(of_an_int); k++) BAD(of_an_int[k](NULL, 0), "`options`");
    BAD(fsbp_options_set_tolerance(NULL, 1e-6), "`options`");
    BAD(fsbp_options_set_band(NULL, 1, 1), "`options`");
    BAD(fsbp_options_set_extra_integrands(NULL, basis), "`options`");
    BAD(fsbp_options_set_weight_function(NULL, NULL), "`options`");
    BAD(fsbp_options_new(NULL), "`out`");

    fsbp_options *options = new_options();
    const double tolerances[] = {0, -1, 1e-17, 0.5, NAN, INFINITY};
    for (int k = 0; k < COUNT(tolerances); k++) BAD(fsbp_options_set_tolerance(options, tolerances[k]), "tolerance");
    BAD(fsbp_options_set_endpoints(options, 44), "`endpoints` is 44");
    BAD(fsbp_options_set_method(options, -1), "`method` is -1");
    BAD(fsbp_options_set_free_part(options, 44), "`free_part` is 44");
    BAD(fsbp_options_set_size(options, -1), "`n` is -1");
    BAD(fsbp_options_set_band(options, -1, 1), "`half_width`");
    BAD(fsbp_options_set_band(options, 1, -2), "`boundary_block`");
    BAD(fsbp_options_set_band(options, 0, FSBP_AUTO_BLOCK), "half-width");
    BAD(fsbp_options_set_weight_function(options, basis), "exactly 1");
    fsbp_options_free(options);
}

static void operator_constructors(const fsbp_basis *basis)
{
    fsbp_operator *made;
    const double grid[] = {0, 0.25, 0.5, 0.75, 1};
    for (int k = 0; k < COUNT(BAD_INTERVALS); k++) {
        BAD_NEW(fsbp_operator_new(basis, BAD_INTERVALS[k][0], BAD_INTERVALS[k][1], NULL, &made), "interval");
        BAD_NEW(fsbp_operator_new_equispaced(basis, BAD_INTERVALS[k][0], BAD_INTERVALS[k][1], NULL, &made), "interval");
    }
    BAD(fsbp_operator_new(basis, 0, 1, NULL, NULL), "`out`");
    BAD_NEW(fsbp_operator_new(NULL, 0, 1, NULL, &made), "`basis`");
    BAD_NEW(fsbp_operator_new_equispaced(NULL, 0, 1, NULL, &made), "`basis`");
    BAD_NEW(fsbp_operator_new_on_grid(NULL, 5, grid, NULL, &made), "`basis`");
    BAD_NEW(fsbp_operator_new_on_grid(basis, 5, NULL, NULL, &made), "`x`");
    BAD_NEW(fsbp_operator_new_on_grid(basis, 1, grid, NULL, &made), "`n` is 1");
    BAD_NEW(fsbp_operator_new_on_grid(basis, 4, ((double[]){0, 0.5, 0.25, 1}), NULL, &made), "0.25");
    BAD_NEW(fsbp_operator_new_on_grid(basis, 4, ((double[]){0, 0.5, NAN, 1}), NULL, &made), "NaN");
    MAKES_NOTHING(fsbp_operator_new_on_grid(basis, INT_MAX, grid, NULL, &made), FSBP_ERR_LIMIT, "1000000");

    fsbp_basis *large = new_basis(129, monomials, NULL), *one = new_basis(1, monomials, NULL);
    fsbp_options *options = new_options();
    MAKES_NOTHING(fsbp_operator_new(large, 0, 1, NULL, &made), FSBP_ERR_LIMIT, "128");
    OK(fsbp_options_set_size(options, 2));
    MAKES_NOTHING(fsbp_operator_new(basis, 0, 1, options, &made), FSBP_ERR_INFEASIBLE, "at least 3");
    OK(fsbp_options_set_size(options, 3));
    MAKES_NOTHING(fsbp_operator_new(basis, 0, 1, options, &made), FSBP_ERR_INFEASIBLE, "4 nodes");
    OK(fsbp_options_set_weight_function(options, one));
    BAD_NEW(fsbp_operator_new(basis, 0, 1, options, &made), "rules only");
    OK(fsbp_options_set_weight_function(options, NULL));
    OK(fsbp_options_set_band(options, 1, 1));
    MAKES_NOTHING(fsbp_operator_new(basis, 0, 1, options, &made), FSBP_ERR_INFEASIBLE, "nodes work with half-width");
    OK(fsbp_options_set_size(options, 0));
    BAD_NEW(fsbp_operator_new(basis, 0, 1, options, &made), "band");
    fsbp_options_free(options), fsbp_basis_free(large), fsbp_basis_free(one);
}

/* op has 4 nodes. */
static void dense_readers(const fsbp_operator *op)
{
    const int D = FSBP_MATRIX_D, ROWS = FSBP_ROW_MAJOR;
    const double points[] = {0, 0.1, 0.2, 0.3, 0.4, 1.5, NAN};
    BAD(fsbp_operator_nodes(NULL, out.u, 4), "`op`");
    BAD(fsbp_operator_nodes(op, NULL, 4), "`x`");
    BAD(fsbp_operator_nodes(op, out.u, 3), "room for 3 entries, and 4");
    BAD(fsbp_operator_weights(NULL, out.u, 4), "`op`");
    BAD(fsbp_operator_weights(op, NULL, 4), "`w`");
    BAD(fsbp_operator_weights(op, out.u, -1), "room for -1");
    BAD(fsbp_operator_boundary(NULL, out.u, out.v, 4), "`op`");
    BAD(fsbp_operator_boundary(op, NULL, out.v, 4), "`left`");
    BAD(fsbp_operator_boundary(op, out.u, NULL, 4), "`right`");
    BAD(fsbp_operator_boundary(op, out.u, out.v, 3), "room for 3");
    BAD(fsbp_operator_matrix(NULL, D, ROWS, out.u, 4), "`op`");
    BAD(fsbp_operator_matrix(op, 44, ROWS, out.u, 4), "`which` is 44");
    BAD(fsbp_operator_matrix(op, FSBP_MATRIX_D2, ROWS, out.u, 4), "second-derivative");
    BAD(fsbp_operator_matrix(op, D, 0, out.u, 4), "`layout` is 0");
    BAD(fsbp_operator_matrix(op, D, ROWS, NULL, 4), "`out`");
    BAD(fsbp_operator_matrix(op, D, ROWS, out.u, 3), "`ld` is 3");
    BAD(fsbp_operator_interpolation(NULL, 5, points, ROWS, out.u, 4), "`op`");
    BAD(fsbp_operator_interpolation(op, 0, points, ROWS, out.u, 4), "`m` is 0");
    BAD(fsbp_operator_interpolation(op, 5, NULL, ROWS, out.u, 4), "`points`");
    BAD(fsbp_operator_interpolation(op, 6, points, ROWS, out.u, 4), "point 6 of 6 is 1.5");
    BAD(fsbp_operator_interpolation(op, 1, points + 6, ROWS, out.u, 4), "NaN");
    BAD(fsbp_operator_interpolation(op, 5, points, ROWS, out.u, 3), "`ld` is 3");
    BAD(fsbp_operator_interpolation(op, 5, points, FSBP_COL_MAJOR, out.u, 4), "`ld` is 4");
    BAD(fsbp_operator_report(NULL, FSBP_REPORT_ERROR, out.u), "`op`");
    BAD(fsbp_operator_report(op, 44, out.u), "`key` is 44");
    BAD(fsbp_operator_report(op, FSBP_REPORT_ERROR, NULL), "`value`");
}

static void sparse_readers(const fsbp_operator *op)
{
    const int P = FSBP_MATRIX_P;
    BAD(fsbp_operator_nonzeros(NULL, P, out.i), "`op`");
    BAD(fsbp_operator_nonzeros(op, -1, out.i), "`which`");
    BAD(fsbp_operator_nonzeros(op, P, NULL), "`count`");
    BAD(fsbp_operator_csr(NULL, P, 0, out.i, 5, out.j, out.u, 4), "`op`");
    BAD(fsbp_operator_csr(op, P, 2, out.i, 5, out.j, out.u, 4), "`index_base` is 2");
    BAD(fsbp_operator_csr(op, P, 0, out.i, 4, out.j, out.u, 4), "`row_starts` has room for 4");
    BAD(fsbp_operator_csr(op, P, 0, out.i, 5, NULL, out.u, 4), "`columns`");
    BAD(fsbp_operator_csr(op, P, 0, out.i, 5, out.j, NULL, 4), "`values`");
    BAD(fsbp_operator_csr(op, P, 0, out.i, 5, out.j, out.u, 3), "room for 3");
    BAD(fsbp_operator_bandwidths(NULL, P, out.i, out.j), "`op`");
    BAD(fsbp_operator_bandwidths(op, P, NULL, out.j), "`kl`");
    BAD(fsbp_operator_bandwidths(op, P, out.i, NULL), "`ku`");
    BAD(fsbp_operator_band(NULL, P, out.u, 1), "`op`");
    BAD(fsbp_operator_band(op, P, NULL, 1), "`out`");
    BAD(fsbp_operator_band(op, FSBP_MATRIX_D, out.u, 6), "at least 7");
}

static void rules(const fsbp_basis *basis)
{
    fsbp_rule *made;
    for (int k = 0; k < COUNT(BAD_INTERVALS); k++)
        if (!isinf(BAD_INTERVALS[k][1]))
            BAD_NEW(fsbp_rule_new(basis, BAD_INTERVALS[k][0], BAD_INTERVALS[k][1], NULL, &made), "interval");
    BAD_NEW(fsbp_rule_new(NULL, 0, 1, NULL, &made), "`basis`");
    BAD(fsbp_rule_new(basis, 0, 1, NULL, NULL), "`out`");
    OK(fsbp_rule_new(basis, 0, 1, NULL, &made));
    BAD(fsbp_rule_nodes(NULL, out.u, 64), "`rule`");
    BAD(fsbp_rule_nodes(made, NULL, 64), "`x`");
    BAD(fsbp_rule_nodes(made, out.u, fsbp_rule_size(made) - 1), "room for");
    BAD(fsbp_rule_weights(NULL, out.u, 64), "`rule`");
    BAD(fsbp_rule_weights(made, NULL, 64), "`w`");
    BAD(fsbp_rule_weights(made, out.u, 0), "room for 0");
    BAD(fsbp_rule_report(NULL, FSBP_REPORT_ERROR, out.u), "`rule`");
    BAD(fsbp_rule_report(made, -1, out.u), "`key` is -1");
    BAD(fsbp_rule_report(made, FSBP_REPORT_ERROR, NULL), "`value`");
    fsbp_rule_free(made);
}

int main(void)
{
    fsbp_basis *basis = new_basis(3, layer, NULL);
    basis_constructors(basis);
    witness(basis);
    setters(basis);
    operator_constructors(basis);
    rules(basis);
    fsbp_operator *op = into_operator(basis, 0, 1, NULL);
    dense_readers(op);
    sparse_readers(op);
    fsbp_operator_free(op);

    CHECK(fsbp_basis_dim(NULL) == 0 && fsbp_operator_size(NULL) == 0 && fsbp_rule_size(NULL) == 0);
    fsbp_basis_free(NULL), fsbp_options_free(NULL), fsbp_operator_free(NULL), fsbp_rule_free(NULL);
    return 0;
}
