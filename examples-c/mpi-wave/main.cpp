// A wave on a graded mesh that is split across MPI ranks. Each element's space holds its own local wavenumber.
//
//   mpicxx -std=c++17 -O2 main.cpp ranks.cpp scheme.cpp slab.cpp solve.cpp $(pkg-config --cflags --libs fsbp) -o wave
//   mpirun -n 3 ./wave             error against nodes; fails if the order is too low
//   mpirun -n 3 ./wave solution    x and u on the coarsest mesh, to the last bit

#include <mpi.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <string>

#include "ranks.hpp"
#include "solve.hpp"

namespace {

constexpr int coarsest_elements = 10, finest_elements = 80;

// A space of five functions that tends to the quartics guarantees order 4.
constexpr double least_order = 4;

bool check(bool holds, const char *complaint) {
    if (!holds && ranks::mine() == 0) std::fprintf(stderr, "%s\n", complaint);
    return holds;
}

bool print_convergence() {
    bool passed = true;
    double order = NAN, previous_error = NAN;
    if (ranks::mine() == 0) std::printf("# graded-mesh\n# nodes  elements       error  time error  order\n");
    for (int elements = coarsest_elements; elements <= finest_elements; elements *= 2) {
        const Slab slab = build_slab(elements);
        const Solution solution = solve(slab);
        const double nodes = ranks::sum(static_cast<double>(slab.x.size()));
        order = std::log2(previous_error / solution.error);
        if (ranks::mine() == 0) {
            std::printf("%7.0f %9d %11.3e %11.1e", nodes, elements, solution.error, solution.time_error);
            if (elements > coarsest_elements) std::printf(" %6.2f", order);
            std::printf("\n");
        }
        passed &= check(solution.time_error_is_negligible(), "the time error is too large");
        previous_error = solution.error;
    }
    return check(order >= least_order, "the order is too low") && passed;
}

bool print_solution() {
    const Slab slab = build_slab(coarsest_elements);
    const Solution solution = solve(slab);
    const Field x = ranks::gather(slab.x), u = ranks::gather(solution.u);
    for (std::size_t i = 0; i < x.size(); i++) std::printf("%.16e %23.16e\n", x[i], u[i]);
    return check(solution.time_error_is_negligible(), "the time error is too large");
}

bool run(int argc, char **argv) {
    if (argc == 1) return print_convergence();
    return check(argc == 2 && std::string(argv[1]) == "solution", "usage: wave [solution]") && print_solution();
}

} // namespace

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    bool passed = false;
    try {
        passed = run(argc, argv);
    } catch (const std::exception &error) {
        // The other ranks would wait for this one for ever.
        std::fprintf(stderr, "rank %d: %s\n", ranks::mine(), error.what());
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }
    MPI_Finalize();
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
