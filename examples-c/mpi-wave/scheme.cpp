#include "scheme.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "ranks.hpp"

Field rate(const Slab &slab, double inflow, const Field &u) {
    Field slope(u.size());
    double upstream = ranks::pass_downstream(u[u.size() - 1], inflow);
    for (const auto &[first, size, d] : slab.elements) {
        for (std::size_t i = 0; i < size; i++) {
            slope[first + i] = std::inner_product(&u[first], &u[first] + size, &d[i * size], 0.0);
        }
        slope[first] += (u[first] - upstream) / slab.weight[first];
        upstream = u[first + size - 1];
    }
    return -slope / slab.slowness;
}

double integral(const Slab &slab, const Field &f) {
    return ranks::sum((slab.weight * f).sum());
}

double stiffness(const Slab &slab) {
    double largest = 0;
    for (const auto &[first, size, d] : slab.elements) {
        for (std::size_t i = 0; i < size; i++) {
            double row = i == 0 ? 1 / slab.weight[first] : 0;
            for (std::size_t j = 0; j < size; j++) row += std::abs(d[i * size + j]);
            largest = std::max(largest, row / slab.slowness[first + i]);
        }
    }
    return ranks::max(largest);
}
