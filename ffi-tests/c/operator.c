/* Operators against the paper and closed forms, and each way to read one. */
#include "definition.h"

/* The paper prints nine decimals. */
#define PRINTED 2e-9

static void example_1_has_the_papers_digits(const fsbp_operator *op)
{
    const double x[] = {0, 0.2956452974, 0.7423537958, 1};
    const double w[] = {0.0914828668, 0.4341375639, 0.3987262252, 0.0756533441};
    const double d[4][4] = {{-5.465504277, 7.365125959, -2.802901094, 0.903279412},
                            {-1.552003083, 0, 2.142484824, -0.590481741},
                            {0.643091453, -2.332761387, 0, 1.689669934},
                            {-1.092279411, 3.388486098, -8.905299859, 6.609093173}};
    const arrays s = read_arrays(op);
    CHECK(s.n == 4 && s.x[0] == 0 && s.x[3] == 1);
    for (int i = 0; i < 4; i++) {
        CLOSE(s.x[i], x[i], PRINTED);
        CLOSE(s.w[i], w[i], PRINTED);
        CHECK(s.left[i] == (i == 0) && s.right[i] == (i == 3));
        for (int j = 0; j < 4; j++) CLOSE(s.d[i][j], d[i][j], PRINTED);
    }
    check_definition(op, 0, 1, 3, layer, NULL);
}

static void both_layouts_leave_their_padding_alone(const fsbp_operator *op)
{
    const arrays s = read_arrays(op);
    for (int ld = s.n; ld <= s.n + 3; ld += 3) {
        /* The last line needs no padding. */
        int len = (s.n - 1) * ld + s.n;
        double *rows = marked(len * sizeof(double)), *columns = marked(len * sizeof(double));
        OK(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, rows, ld));
        OK(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_COL_MAJOR, columns, ld));
        for (int at = 0; at < len; at++) {
            int line = at / ld, k = at % ld;
            if (k < s.n) CHECK(rows[at] == s.d[line][k] && columns[at] == s.d[k][line]);
            else CHECK(is_marked(&rows[at], sizeof(double)) && is_marked(&columns[at], sizeof(double)));
        }
        free(rows), free(columns);
    }
}

static void p_s_and_b_are_the_parts_of_d(const fsbp_operator *op)
{
    const arrays s = read_arrays(op);
    matrix p, skew, b;
    read_matrix(op, FSBP_MATRIX_P, p);
    read_matrix(op, FSBP_MATRIX_S, skew);
    read_matrix(op, FSBP_MATRIX_B, b);
    for (int i = 0; i < s.n; i++)
        for (int j = 0; j < s.n; j++) {
            CHECK(p[i][j] == (i == j ? s.w[i] : 0));
            CHECK(skew[i][j] == -skew[j][i]);
            CLOSE(b[i][j], s.right[i] * s.right[j] - s.left[i] * s.left[j], ROUNDING);
            CLOSE(skew[i][j] + b[i][j] / 2, s.q[i][j], ROUNDING);
        }
}

static void every_choice_of_ends_meets_the_definition(void)
{
    const int ends[] = {FSBP_LOBATTO, FSBP_GAUSS, FSBP_RADAU_LEFT, FSBP_RADAU_RIGHT};
    const int has_a[] = {1, 0, 1, 0}, has_b[] = {1, 0, 0, 1};
    fsbp_options *options = new_options();
    for (int k = 0; k < COUNT(ends); k++) {
        OK(fsbp_options_set_endpoints(options, ends[k]));
        fsbp_operator *op = into_operator(new_basis(4, layer, NULL), -1, 2, options);
        const arrays s = read_arrays(op);
        CHECK((s.x[0] == -1) == has_a[k] && (s.x[s.n - 1] == 2) == has_b[k]);
        check_definition(op, -1, 2, 4, layer, NULL);
        p_s_and_b_are_the_parts_of_d(op);
        fsbp_operator_free(op);
    }
    fsbp_options_free(options);
}

static int counted(double x, int dim, double *f, double *df, void *calls)
{
    CHECK(0 <= x && x <= 1 && dim == 3);
    ++*(int *)calls;
    return layer(x, dim, f, df, NULL);
}

static void the_report_describes_example_1(void)
{
    int calls = 0;
    fsbp_operator *op = into_operator(new_basis(3, counted, &calls), 0, 1, NULL);
    /* G = span{1, x, e^x, x e^x, e^2x}: 5 equations, and a Lobatto rule of n nodes has 2n - 2 unknowns. */
    CHECK(reported(op, FSBP_REPORT_RANK_F) == 3);
    CHECK(reported(op, FSBP_REPORT_RANK_G) == 5);
    CHECK(reported(op, FSBP_REPORT_NODE_BOUND) == 4);
    CHECK(reported(op, FSBP_REPORT_GAUSSIAN) == 1);
    CHECK(reported(op, FSBP_REPORT_CALLBACK_CALLS) == calls);
    CHECK(reported(op, FSBP_REPORT_DERIVATIVE_ERROR) == 0);
    CLOSE(reported(op, FSBP_REPORT_ERROR), 0, TOLERANCE);
    CLOSE(reported(op, FSBP_REPORT_WEIGHT_SUM_ERROR), 0, ROUNDING);
    fsbp_operator_free(op);
}

static void interpolation_is_exact_on_the_space(const fsbp_operator *op)
{
    enum { M = 5, N = 4 };
    const arrays s = read_arrays(op);
    const double points[M] = {0.9, 0, 0.123, 1, 0.5};
    double rows[M][N], columns[N][M + 1];
    mark(columns, sizeof columns);
    OK(fsbp_operator_interpolation(op, M, points, FSBP_ROW_MAJOR, (double *)rows, N));
    OK(fsbp_operator_interpolation(op, M, points, FSBP_COL_MAJOR, (double *)columns, M + 1));

    matrix at_nodes, at_points, unused;
    tabulate(N, s.x, 3, layer, NULL, at_nodes, unused);
    tabulate(M, points, 3, layer, NULL, at_points, unused);
    for (int i = 0; i < M; i++) {
        for (int k = 0; k < 3; k++) CLOSE(dot(N, rows[i], at_nodes[k]), at_points[k][i], TOLERANCE);
        for (int j = 0; j < N; j++) CHECK(columns[j][i] == rows[i][j] && is_marked(&columns[j][M], sizeof(double)));
    }
}

int main(void)
{
    fsbp_operator *op = into_operator(new_basis(3, layer, NULL), 0, 1, NULL);
    example_1_has_the_papers_digits(op);
    both_layouts_leave_their_padding_alone(op);
    interpolation_is_exact_on_the_space(op);
    fsbp_operator_free(op);
    every_choice_of_ends_meets_the_definition();
    the_report_describes_example_1();
    return 0;
}
