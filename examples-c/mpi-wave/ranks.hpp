// All the communication that the solver needs. The ranks lie in a row, with rank 0 at the inflow.

#pragma once

#include <valarray>

namespace ranks {

int mine();
int count();

double sum(double value);
double max(double value);

// Sends `outflow` to the next rank. Returns that of the previous rank, or `inflow` on rank 0.
double pass_downstream(double outflow, double inflow);

// Every rank's values in order on rank 0; nothing on the others.
std::valarray<double> gather(const std::valarray<double> &values);

} // namespace ranks
