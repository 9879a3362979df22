#include "mesh.h"

#include <fsbp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static void fail(const char *reason) {
    fprintf(stderr, "%s\n", reason);
    exit(EXIT_FAILURE);
}

static void require(int status) {
    if (status != FSBP_OK) fail(fsbp_last_error());
}

static fsbp_basis *basis_new(Method method) {
    fsbp_basis *basis, *linear, *exponential;
    if (method.space == CUBIC) {
        require(fsbp_basis_new_polynomials(3, &basis));
        return basis;
    }
    require(fsbp_basis_new_polynomials(1, &linear));
    require(fsbp_basis_new_exponentials(1, &method.rate, &exponential));
    require(fsbp_basis_new_union(linear, exponential, &basis));
    fsbp_basis_free(linear);
    fsbp_basis_free(exponential);
    return basis;
}

static Mesh mesh_of(Method method, int elements) {
    const double width = 1.0 / elements;
    fsbp_basis *basis = basis_new(method);
    fsbp_operator *op;
    if (method.placement == OPTIMAL) {
        require(fsbp_operator_new(basis, 0, width, NULL, &op));
    } else {
        require(fsbp_operator_new_equispaced(basis, 0, width, NULL, &op));
    }

    Mesh mesh = {.elements = elements, .n = fsbp_operator_size(op)};
    require(fsbp_operator_nodes(op, mesh.offset, MAX_ELEMENT_NODES));
    require(fsbp_operator_weights(op, mesh.weight, MAX_ELEMENT_NODES));
    require(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, &mesh.d[0][0], MAX_ELEMENT_NODES));
    fsbp_operator_free(op);
    fsbp_basis_free(basis);
    return mesh;
}

Mesh mesh_new(Method method, int node_budget) {
    if (node_budget > MAX_MESH_NODES) fail("too many nodes; raise MAX_MESH_NODES");
    /* Wider elements may need more nodes each, so the count is found by trial. */
    for (int elements = node_budget / 4; elements > 0;) {
        const Mesh mesh = mesh_of(method, elements);
        if (mesh_size(&mesh) <= node_budget) return mesh;
        elements = node_budget / mesh.n;
    }
    fail("too few nodes for one element");
    return (Mesh){0};
}

int mesh_size(const Mesh *mesh) {
    return mesh->elements * mesh->n;
}

double mesh_node(const Mesh *mesh, int index) {
    return (double)(index / mesh->n) / mesh->elements + mesh->offset[index % mesh->n];
}

void mesh_differentiate(const Mesh *mesh, const double *u, double *du) {
    for (int first = 0; first < mesh_size(mesh); first += mesh->n) {
        for (int i = 0; i < mesh->n; i++) {
            double sum = 0;
            for (int j = 0; j < mesh->n; j++) sum += mesh->d[i][j] * u[first + j];
            du[first + i] = sum;
        }
    }
}

double mesh_inner_product(const Mesh *mesh, const double *u, const double *v) {
    double sum = 0;
    for (int i = 0; i < mesh_size(mesh); i++) sum += mesh->weight[i % mesh->n] * u[i] * v[i];
    return sum;
}

double mesh_distance(const Mesh *mesh, const double *u, const double *v) {
    double sum = 0;
    for (int i = 0; i < mesh_size(mesh); i++) sum += mesh->weight[i % mesh->n] * pow(u[i] - v[i], 2);
    return sqrt(sum);
}
