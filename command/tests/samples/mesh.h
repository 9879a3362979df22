/*
 * A mesh of 2 elements of 2 nodes on [0.0, 3.0].
 * Written in format version 1 by
 * fsbp mesh '1, x' --edges '0, 1, 3'
 */
#ifndef mine_TABLES_H
#define mine_TABLES_H 0xe180247bu

#ifdef __cplusplus
const int mine_elements = 2;
const int mine_size = 2;
#else
enum { mine_elements = 2 };
enum { mine_size = 2 };
#endif

static const double mine_interval[2] = {0.0, 3.0};

static const double mine_edges[3] = {0.0, 1.0, 3.0};

static const double mine_spectral_radius[mine_elements] = {2.0000000000000004, 1.0};

static const double mine_nodes[mine_elements][mine_size] = {
    {0.0, 1.0},
    {1.0, 3.0},
};

static const double mine_weights[mine_elements][mine_size] = {
    {0.5, 0.5},
    {1.0, 1.0},
};

static const double mine_boundary_left[mine_elements][mine_size] = {
    {1.0, 0.0},
    {1.0, 0.0},
};

static const double mine_boundary_right[mine_elements][mine_size] = {
    {0.0, 1.0},
    {0.0, 1.0},
};

static const double mine_d[mine_elements][mine_size][mine_size] = {
    {
        {-1.0, 1.0},
        {-1.0, 1.0},
    },
    {
        {-0.5, 0.5},
        {-0.5, 0.5},
    },
};

#elif mine_TABLES_H + 0 != 0xe180247bu
#error "other tables are already called mine; write one of them with fsbp --name"
#endif
