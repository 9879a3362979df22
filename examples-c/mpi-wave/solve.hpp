// Follows the wave for as long as it takes to cross the mesh once.

#pragma once

#include "slab.hpp"

struct Solution {
    Field u;
    double error;      // the P-norm of its distance from the exact solution
    double time_error; // how far it moved when the time step was last halved

    bool time_error_is_negligible() const { return time_error <= 0.01 * error; }
};

// Halves the time step until the time error is negligible, or gives up. Every rank must call it together.
Solution solve(const Slab &slab);
