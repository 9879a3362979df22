// The only part of the solver that calls libfsbp.

#include "slab.hpp"

#include <fsbp.hpp>
#include <stdexcept>

#include "medium.hpp"
#include "ranks.hpp"

namespace {

// The wave takes equally long to cross each element.
double edge(int index, int elements) {
    return medium::position(medium::travel_time(1) * index / elements);
}

// Quadratics, and a wave of the length that the solution has in the middle of the element.
fsbp::Operator element_operator(double left, double right) {
    const double wavenumber = medium::wavenumber((left + right) / 2);
    return {fsbp::Basis::polynomials(2) + fsbp::Basis::trigonometric(1, wavenumber), left, right};
}

} // namespace

Slab build_slab(int elements) {
    if (elements < ranks::count()) throw std::invalid_argument("there are more ranks than elements");
    const int begin = elements * ranks::mine() / ranks::count(), end = elements * (ranks::mine() + 1) / ranks::count();

    Slab slab;
    std::vector<double> x, weight;
    for (int e = begin; e < end; e++) {
        const fsbp::Operator op = element_operator(edge(e, elements), edge(e + 1, elements));
        const std::vector<double> nodes = op.nodes(), weights = op.weights();
        slab.elements.push_back({x.size(), nodes.size(), op.matrix().values});
        x.insert(x.end(), nodes.begin(), nodes.end());
        weight.insert(weight.end(), weights.begin(), weights.end());
    }
    slab.x = Field(x.data(), x.size());
    slab.weight = Field(weight.data(), weight.size());
    slab.slowness = slab.x.apply(medium::slowness);
    return slab;
}
