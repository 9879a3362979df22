// The SBP-SAT scheme, with upwind penalties between elements. With g the inflow and [u] the jump across an
// interface, it satisfies
//
//   d/dt integral(slowness u^2) = g^2 - u(1)^2 - (u(0) - g)^2 - sum over interfaces of [u]^2.
//
// Every rank must call these functions together.

#pragma once

#include "slab.hpp"

// du/dt.
Field rate(const Slab &slab, double inflow, const Field &u);

// The quadrature of f over the whole mesh.
double integral(const Slab &slab, const Field &f);

// A bound on the largest eigenvalue's magnitude, for choosing a time step.
double stiffness(const Slab &slab);
