/* The boundary-layer problem, whose manufactured solution is
 *
 *   u = exp(GROWTH t) (exp(SPEED x / DIFFUSIVITY) - 1) / (exp(SPEED / DIFFUSIVITY) - 1).
 */

#ifndef LAYER_H
#define LAYER_H

#include "mesh.h"

#define SPEED 1.0
#define DIFFUSIVITY 0.1
#define GROWTH 0.1
#define END_TIME 1.0

/* Errors below this are rounding, gathered over up to a million time steps. */
#define ROUNDING_LEVEL 1e-12

typedef struct {
    double u[MAX_MESH_NODES]; /* at END_TIME */
    double error;             /* the P-norm of its distance from the exact solution */
    double time_error;        /* how far it moved when the time step was last halved */
} Solution;

double layer_exact(double x, double t);

/* Halves the time step until time_error_is_negligible, or gives up. */
Solution layer_solve(const Mesh *mesh);

int time_error_is_negligible(const Solution *solution);

#endif
