/* The local discontinuous Galerkin (LDG) scheme, in SBP-SAT form, for
 *
 *   u_t + a u_x = epsilon phi_x,  phi = u_x,  a u - epsilon phi = g_left at 0,  epsilon phi = g_right at 1.
 *
 * With [.] the jump across an interface, left minus right, it satisfies
 *
 *   d/dt |u|^2 + 2 epsilon |phi|^2 = (g_left^2 - (a u(0) - g_left)^2 + g_right^2 - (a u(1) - g_right)^2) / a
 *                                    - sum over interfaces of (a [u]^2 + epsilon [phi]^2).
 */

#ifndef LDG_H
#define LDG_H

#include "mesh.h"

typedef struct {
    const Mesh *mesh;
    double a, epsilon;
    /* The share of [u] that corrects phi on the left of an interface. The estimate holds for any value:
     * 1/2 gives central fluxes, 0 and 1 alternating ones. */
    double left_share;
} Ldg;

typedef struct {
    double left, right;
} BoundaryData;

void ldg_gradient(const Ldg *ldg, const double *u, double *phi);

/* du/dt without forcing. */
void ldg_rate(const Ldg *ldg, BoundaryData g, const double *u, double *rate);

/* An estimate from above of the largest eigenvalue's magnitude, for choosing a time step. */
double ldg_stiffness(const Ldg *ldg);

#endif
