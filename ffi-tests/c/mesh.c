/* One size and one call for all elements of a mesh. */
#include "definition.h"

enum { ELEMENTS = 3, N = 4, NEVER = -1 };
/* The first element is so short that its space is nearly the quadratics, which need a node less. */
static const double EDGES[ELEMENTS + 1] = {0, 1e-7, 0.5, 1}, RATES[ELEMENTS] = {1, -4, 3};

typedef struct {
    double rate;
    int element, announced, cancel_at, fail_at;
} state;

typedef struct {
    double x[ELEMENTS][N], w[ELEMENTS][N], left[ELEMENTS][N], right[ELEMENTS][N];
    double d[ELEMENTS][N][N], d2[ELEMENTS][N][N];
} mesh;

static int announce(int element, int elements, void *user)
{
    state *now = user;
    CHECK(elements == ELEMENTS && 0 <= element && element < elements);
    now->element = element, now->rate = RATES[element], now->announced++;
    return element == now->cancel_at ? 5 : 0;
}

static int local_space(double x, int dim, double *f, double *df, void *user)
{
    state *now = user;
    CHECK(EDGES[now->element] <= x && x <= EDGES[now->element + 1]);
    layer(x, dim, f, df, &now->rate);
    if (now->element == now->fail_at) f[1] = NAN;
    return 0;
}

static int build(const fsbp_basis *basis, const fsbp_options *options, state *now, int n, int layout, mesh *out)
{
    mark(out, sizeof *out);
    return fsbp_mesh_operators(basis, ELEMENTS, EDGES, n, options, announce, now, layout, (double *)out->x,
                               (double *)out->w, (double *)out->d, (double *)out->d2, (double *)out->left,
                               (double *)out->right);
}

static void the_size_is_what_the_hardest_element_needs(const fsbp_basis *basis, state *now)
{
    int n;
    fsbp_basis *plain = new_basis(3, layer, NULL);
    OK(fsbp_mesh_size(plain, 1, EDGES, NULL, NULL, NULL, &n));
    CHECK(n == N - 1);
    OK(fsbp_mesh_size(basis, ELEMENTS, EDGES, NULL, announce, now, &n));
    CHECK(n == N);

    fsbp_options *options = new_options();
    OK(fsbp_options_set_size(options, N + 2));
    OK(fsbp_mesh_size(plain, ELEMENTS, EDGES, options, NULL, NULL, &n));
    CHECK(n == N + 2);
    fsbp_options_free(options), fsbp_basis_free(plain);
}

static void each_element_gets_the_operator_of_its_own_space(const fsbp_basis *basis, fsbp_options *options, state *now)
{
    mesh rows, columns;
    now->announced = 0;
    OK(build(basis, options, now, N, FSBP_ROW_MAJOR, &rows));
    CHECK(now->announced == ELEMENTS);
    OK(build(basis, options, now, N, FSBP_COL_MAJOR, &columns));

    OK(fsbp_options_set_size(options, N));
    for (int e = 0; e < ELEMENTS; e++) {
        double rate = RATES[e];
        fsbp_operator *op = into_operator(new_basis(3, layer, &rate), EDGES[e], EDGES[e + 1], options);
        check_definition(op, EDGES[e], EDGES[e + 1], 3, layer, &rate);
        const arrays s = read_arrays(op);
        matrix d2;
        read_matrix(op, FSBP_MATRIX_D2, d2);
        for (int i = 0; i < N; i++) {
            CHECK(rows.x[e][i] == s.x[i] && rows.w[e][i] == s.w[i]);
            CHECK(rows.left[e][i] == s.left[i] && rows.right[e][i] == s.right[i]);
            for (int j = 0; j < N; j++) {
                CHECK(rows.d[e][i][j] == s.d[i][j] && columns.d[e][j][i] == s.d[i][j]);
                CHECK(rows.d2[e][i][j] == d2[i][j] && columns.d2[e][j][i] == d2[i][j]);
            }
        }
        fsbp_operator_free(op);
    }

    double w[ELEMENTS * N];
    OK(fsbp_mesh_operators(basis, ELEMENTS, EDGES, N, options, announce, now, FSBP_ROW_MAJOR, NULL, w, NULL, NULL, NULL,
                           NULL));
    CHECK(memcmp(w, rows.w, sizeof w) == 0);
}

#define WRITES_NOTHING(call, status, cause) (REFUSED(call, status, cause), CHECK(is_marked(&out, sizeof out)))

static void a_failure_names_the_element(const fsbp_basis *basis, const fsbp_options *options, state *now)
{
    mesh out;
    int n = -1;
    now->fail_at = 2;
    WRITES_NOTHING(build(basis, options, now, N, FSBP_ROW_MAJOR, &out), FSBP_ERR_NOT_FINITE, "element 3 of 3");
    REFUSED(fsbp_mesh_size(basis, ELEMENTS, EDGES, NULL, announce, now, &n), FSBP_ERR_NOT_FINITE, "element 3 of 3");

    now->fail_at = NEVER, now->cancel_at = 1, now->announced = 0;
    WRITES_NOTHING(build(basis, options, now, N, FSBP_ROW_MAJOR, &out), FSBP_ERR_CALLBACK, "element 2 of 3");
    CHECK(now->announced == 2);
    REFUSED(fsbp_mesh_size(basis, ELEMENTS, EDGES, NULL, announce, now, &n), FSBP_ERR_CALLBACK, "returning 5");

    now->cancel_at = NEVER;
    WRITES_NOTHING(build(basis, options, now, N - 1, FSBP_ROW_MAJOR, &out), FSBP_ERR_INFEASIBLE, "element 2 of 3");
    WRITES_NOTHING(build(basis, NULL, now, N, FSBP_ROW_MAJOR, &out), FSBP_ERR_ARGUMENT, "second-derivative");
    WRITES_NOTHING(build(NULL, options, now, N, FSBP_ROW_MAJOR, &out), FSBP_ERR_ARGUMENT, "`basis`");
    WRITES_NOTHING(build(basis, options, now, N, 0, &out), FSBP_ERR_ARGUMENT, "`layout`");
    WRITES_NOTHING(build(basis, options, now, 0, FSBP_ROW_MAJOR, &out), FSBP_ERR_ARGUMENT, "`n`");
    WRITES_NOTHING(build(basis, options, now, 4097, FSBP_ROW_MAJOR, &out), FSBP_ERR_LIMIT, "4096");
    REFUSED(fsbp_mesh_size(basis, 2, (double[]){0, 1, 1}, NULL, NULL, NULL, &n), FSBP_ERR_ARGUMENT, "element 2 of 2");
    REFUSED(fsbp_mesh_size(basis, 2, (double[]){NAN, 1, 2}, NULL, NULL, NULL, &n), FSBP_ERR_ARGUMENT, "element 1 of 2");
    REFUSED(fsbp_mesh_size(basis, 0, EDGES, NULL, NULL, NULL, &n), FSBP_ERR_ARGUMENT, "`elements`");
    REFUSED(fsbp_mesh_size(basis, 1, NULL, NULL, NULL, NULL, &n), FSBP_ERR_ARGUMENT, "`edges`");
    REFUSED(fsbp_mesh_size(basis, 1, EDGES, NULL, NULL, NULL, NULL), FSBP_ERR_ARGUMENT, "`n`");
    CHECK(n == -1);
}

int main(void)
{
    state now = {.cancel_at = NEVER, .fail_at = NEVER};
    fsbp_basis *basis = new_basis(3, local_space, &now);
    fsbp_options *options = new_options();
    OK(fsbp_options_set_second_derivative(options, 1));
    the_size_is_what_the_hardest_element_needs(basis, &now);
    each_element_gets_the_operator_of_its_own_space(basis, options, &now);
    a_failure_names_the_element(basis, options, &now);
    fsbp_options_free(options), fsbp_basis_free(basis);
    return 0;
}
