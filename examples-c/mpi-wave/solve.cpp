#include "solve.hpp"

#include <cmath>

#include "medium.hpp"
#include "scheme.hpp"

namespace {

// The Runge-Kutta method is stable in a half disc of radius 2.6.
constexpr double stable_radius = 2.5;
constexpr int max_halvings = 8;
const double end_time = medium::travel_time(1);

Field exact_field(const Slab &slab, double t) {
    Field u(slab.x.size());
    for (std::size_t i = 0; i < u.size(); i++) u[i] = medium::exact(slab.x[i], t);
    return u;
}

// The classical fourth-order Runge-Kutta method.
Field integrate(const Slab &slab, long steps) {
    const double dt = end_time / steps;
    const auto rate_at = [&](double t, const Field &u) { return rate(slab, medium::exact(0, t), u); };
    Field u = exact_field(slab, 0);
    for (long step = 0; step < steps; step++) {
        const double t = step * dt;
        const Field k1 = rate_at(t, u);
        const Field k2 = rate_at(t + dt / 2, u + dt / 2 * k1);
        const Field k3 = rate_at(t + dt / 2, u + dt / 2 * k2);
        const Field k4 = rate_at(t + dt, u + dt * k3);
        u += dt / 6 * (k1 + 2.0 * k2 + 2.0 * k3 + k4);
    }
    return u;
}

double distance(const Slab &slab, const Field &u, const Field &v) {
    return std::sqrt(integral(slab, (u - v) * (u - v)));
}

} // namespace

Solution solve(const Slab &slab) {
    const long stable_steps = std::lround(std::ceil(end_time * stiffness(slab) / stable_radius));
    Field previous = integrate(slab, stable_steps);
    for (int halvings = 1;; halvings++) {
        const Field u = integrate(slab, stable_steps << halvings);
        const Solution solution{u, distance(slab, u, exact_field(slab, end_time)), distance(slab, u, previous)};
        if (solution.time_error_is_negligible() || halvings == max_halvings) return solution;
        previous = u;
    }
}
