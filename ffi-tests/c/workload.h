/* Every kind of construction and read-out, reduced to a digest of the bits that came back.
 * Outside callbacks it does no arithmetic on doubles, so it may run in any floating-point environment. */
#ifndef WORKLOAD_H
#define WORKLOAD_H

#include "faults.h"
#include <stdint.h>

typedef uint64_t digest;

/* Fowler, Noll and Vo's hash. */
static inline void absorb(digest *sum, const void *memory, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++) *sum = (*sum ^ ((const unsigned char *)memory)[i]) * 1099511628211u;
}

/* Frees the operator. */
static inline void absorb_operator(digest *sum, fsbp_operator *op)
{
    int n = fsbp_operator_size(op), count;
    OK(fsbp_operator_nonzeros(op, FSBP_MATRIX_D, &count));
    int *starts = marked((n + 1) * sizeof(int)), *columns = marked(count * sizeof(int));
    double *values = marked(count * sizeof(double)), *vector = marked(n * sizeof(double));
    OK(fsbp_operator_csr(op, FSBP_MATRIX_D, 0, starts, n + 1, columns, values, count));
    absorb(sum, values, count * sizeof(double));
    OK(fsbp_operator_weights(op, vector, n));
    absorb(sum, vector, n * sizeof(double));
    OK(fsbp_operator_nodes(op, vector, n));
    absorb(sum, vector, n * sizeof(double));
    free(starts), free(columns), free(values), free(vector);
    fsbp_operator_free(op);
}

static inline void absorb_operators(digest *sum, const fsbp_basis *basis, fsbp_options *options)
{
    static const double uneven[] = {0, 0.016, 0.18, 0.27, 0.377, 0.56, 0.57, 0.624, 0.857, 1}, point = 0.3;
    double row[4];
    fsbp_operator *op;
    OK(fsbp_operator_new(basis, 0, 1, NULL, &op));
    OK(fsbp_operator_interpolation(op, 1, &point, FSBP_ROW_MAJOR, row, COUNT(row)));
    absorb(sum, row, sizeof row);
    absorb_operator(sum, op);
    OK(fsbp_operator_new_on_grid(basis, COUNT(uneven), uneven, NULL, &op));
    absorb_operator(sum, op);
    OK(fsbp_options_set_band(options, 3, 6));
    OK(fsbp_options_set_size(options, 40));
    OK(fsbp_operator_new_equispaced(basis, 0, 1, options, &op));
    absorb_operator(sum, op);
}

static inline void absorb_rule_and_mesh(digest *sum, const fsbp_basis *basis)
{
    static const double edges[] = {0, 0.3, 1};
    double w[3], d[2 * 4 * 4];
    fsbp_rule *rule;
    OK(fsbp_rule_new(basis, 0, 1, NULL, &rule));
    OK(fsbp_rule_weights(rule, w, COUNT(w)));
    absorb(sum, w, fsbp_rule_size(rule) * sizeof(double));
    fsbp_rule_free(rule);
    OK(fsbp_mesh_operators(basis, 2, edges, 4, NULL, NULL, NULL, FSBP_COL_MAJOR, NULL, NULL, d, NULL, NULL, NULL));
    absorb(sum, d, sizeof d);
}

/* exp(-720 x) runs through the subnormal numbers, which flushing would lose. */
static inline void absorb_built_in_bases(digest *sum)
{
    static const double rates[] = {0, -720};
    fsbp_basis *basis;
    OK(fsbp_basis_new_exponentials(COUNT(rates), rates, &basis));
    absorb_operator(sum, into_operator(basis, 0, 1, NULL));
    OK(fsbp_basis_new_bessel(3, 1, &basis));
    absorb_operator(sum, into_operator(basis, 0, 5, NULL));
}

static inline void absorb_failures(digest *sum)
{
    fsbp_operator *op;
    for (fault chosen = 0; chosen < FAULTS; chosen++) {
        fsbp_basis *basis = new_basis(3, faulty, &chosen);
        CHECK(fsbp_operator_new(basis, 0, 1, NULL, &op) != FSBP_OK);
        absorb(sum, fsbp_last_error(), strlen(fsbp_last_error()));
        REFUSED(fsbp_operator_new(basis, NAN, 1, NULL, &op), FSBP_ERR_ARGUMENT, "interval");
        fsbp_basis_free(basis);
    }
}

/* `basis` spans the paper's example I. */
static inline digest workload(const fsbp_basis *basis)
{
    digest sum = 14695981039346656037u;
    fsbp_options *options = new_options();
    absorb_operators(&sum, basis, options);
    absorb_rule_and_mesh(&sum, basis);
    absorb_built_in_bases(&sum);
    absorb_failures(&sum);
    fsbp_options_free(options);
    return sum;
}

#endif
