// Checks the energy identity of scheme.hpp, and conservation, on random data. Run it after changing a penalty.
//
//   mpicxx -std=c++17 -O2 identities.cpp ranks.cpp scheme.cpp slab.cpp $(pkg-config --cflags --libs fsbp) -o identities

#include <mpi.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "ranks.hpp"
#include "scheme.hpp"

namespace {

constexpr int elements = 10, trials = 20;

// Some tens of roundings, relative to the terms that cancel.
constexpr double tolerance = 1e-14;

struct Defects {
    double energy, conservation;
};

// Only rank 0 sees the whole solution, so only its result counts.
Defects measure_defects(const Slab &slab, double inflow, const Field &u) {
    const Field mass_rate = slab.slowness * rate(slab, inflow, u), energy_rate = 2.0 * u * mass_rate;
    const double mass_change = integral(slab, mass_rate), mass_scale = integral(slab, std::abs(mass_rate));
    const double energy_change = integral(slab, energy_rate), energy_scale = integral(slab, std::abs(energy_rate));
    const Field all_x = ranks::gather(slab.x), all_u = ranks::gather(u);
    if (ranks::mine() > 0) return {0, 0};

    const double outflow = all_u[all_u.size() - 1];
    double loss = outflow * outflow + std::pow(all_u[0] - inflow, 2);
    for (std::size_t i = 1; i < all_x.size(); i++) {
        if (all_x[i] == all_x[i - 1]) loss += std::pow(all_u[i] - all_u[i - 1], 2);
    }
    return {std::abs(energy_change - (inflow * inflow - loss)) / energy_scale,
            std::abs(mass_change - (inflow - outflow)) / mass_scale};
}

// Unlike std::max, this keeps a NaN.
double worse(double x, double y) {
    return x > y || std::isnan(x) ? x : y;
}

} // namespace

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    const Slab slab = build_slab(elements);
    std::mt19937 generator(ranks::mine());
    std::uniform_real_distribution<double> uniform(-1, 1);

    Defects worst{0, 0};
    for (int trial = 0; trial < trials; trial++) {
        Field u(slab.x.size());
        for (double &value : u) value = uniform(generator);
        const Defects defects = measure_defects(slab, uniform(generator), u);
        worst = {worse(worst.energy, defects.energy), worse(worst.conservation, defects.conservation)};
    }
    if (ranks::mine() == 0) std::printf("energy %.1e\nconservation %.1e\n", worst.energy, worst.conservation);
    MPI_Finalize();
    return worse(worst.energy, worst.conservation) <= tolerance ? EXIT_SUCCESS : EXIT_FAILURE;
}
