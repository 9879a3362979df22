/*
 * An operator of 6 nodes on [0.0, 5.0].
 * Written in format version 1 by
 * fsbp operator '1, x' --on 0 5 --size 6 --equispaced --band 1 1
 * --matrix M --coefficient '1 + x'
 */
#ifndef sbp_TABLES_H
#define sbp_TABLES_H 0x18b4ab8bu

#ifdef __cplusplus
const int sbp_size = 6;
const int sbp_d_half_width = 1;
const int sbp_d_closure_rows = 1;
const int sbp_d_closure_columns = 2;
const int sbp_m_nonzeros = 16;
#else
enum { sbp_size = 6 };
enum { sbp_d_half_width = 1 };
enum { sbp_d_closure_rows = 1 };
enum { sbp_d_closure_columns = 2 };
enum { sbp_m_nonzeros = 16 };
#endif

static const double sbp_interval[2] = {0.0, 5.0};

static const double sbp_spectral_radius = 0.967586927154872;

static const double sbp_nodes[sbp_size] = {
    0.0, 1.0, 2.0, 3.0,
    4.0, 5.0,
};

static const double sbp_weights[sbp_size] = {
    0.5, 1.0, 1.0, 1.0,
    1.0, 0.5,
};

static const double sbp_d_interior[2 * sbp_d_half_width + 1] = {-0.5, 0.0, 0.5};

static const double sbp_d_left[sbp_d_closure_rows][sbp_d_closure_columns] = {
    {-1.0, 1.0},
};

static const double sbp_d_right[sbp_d_closure_rows][sbp_d_closure_columns] = {
    {-1.0, 1.0},
};

static const int sbp_m_row_starts[7] = {
    0, 2, 5, 8,
    11, 14, 16,
};

static const int sbp_m_columns[sbp_m_nonzeros] = {
    0, 1, 0, 1,
    2, 1, 2, 3,
    2, 3, 4, 3,
    4, 5, 4, 5,
};

static const double sbp_m_values[sbp_m_nonzeros] = {
    1.5, -1.5, -1.5, 4.0,
    -2.5, -2.5, 6.0, -3.5,
    -3.5, 8.0, -4.5, -4.5,
    10.0, -5.5, -5.5, 5.5,
};

#elif sbp_TABLES_H + 0 != 0x18b4ab8bu
#error "other tables are already called sbp; write one of them with fsbp --name"
#endif
