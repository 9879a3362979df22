/* A uniform mesh of [0, 1] with its SBP operator. This is the only part of the solver that calls libfsbp. */

#ifndef MESH_H
#define MESH_H

enum { MAX_ELEMENT_NODES = 32, MAX_MESH_NODES = 1024 };

typedef enum {
    CUBIC,      /* {1, x, x^2, x^3} */
    EXPONENTIAL /* {1, x, exp(rate x)} */
} Space;

typedef enum { EQUISPACED, OPTIMAL } Placement;

typedef struct {
    Space space;
    double rate;
    Placement placement;
} Method;

/* A shift maps each space to itself, so all elements share one operator.
 * A grid function holds node i of element e at [e * n + i]. */
typedef struct {
    int elements, n;
    double offset[MAX_ELEMENT_NODES]; /* from the element's left edge */
    double weight[MAX_ELEMENT_NODES];
    double d[MAX_ELEMENT_NODES][MAX_ELEMENT_NODES];
} Mesh;

/* As many elements as fit in a budget of nodes, each with the fewest that its operator needs. Exits on failure. */
Mesh mesh_new(Method method, int node_budget);

int mesh_size(const Mesh *mesh);
double mesh_node(const Mesh *mesh, int index);

/* du = D u on every element. */
void mesh_differentiate(const Mesh *mesh, const double *u, double *du);

/* u^T P v. */
double mesh_inner_product(const Mesh *mesh, const double *u, const double *v);

/* The P-norm of u - v. */
double mesh_distance(const Mesh *mesh, const double *u, const double *v);

#endif
