#include "ranks.hpp"

#include <mpi.h>

#include <numeric>
#include <vector>

namespace ranks {

int mine() {
    int rank;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int count() {
    int size;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size;
}

double sum(double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return value;
}

double max(double value) {
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return value;
}

double pass_downstream(double outflow, double inflow) {
    const int previous = mine() > 0 ? mine() - 1 : MPI_PROC_NULL;
    const int next = mine() + 1 < count() ? mine() + 1 : MPI_PROC_NULL;
    MPI_Sendrecv(&outflow, 1, MPI_DOUBLE, next, 0, &inflow, 1, MPI_DOUBLE, previous, 0, MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
    return inflow;
}

std::valarray<double> gather(const std::valarray<double> &values) {
    const int size = static_cast<int>(values.size());
    std::vector<int> sizes(count()), starts(count() + 1);
    MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, MPI_COMM_WORLD);
    std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
    std::vector<double> all(starts.back());
    MPI_Gatherv(&values[0], size, MPI_DOUBLE, all.data(), sizes.data(), starts.data(), MPI_DOUBLE, 0, MPI_COMM_WORLD);
    return {all.data(), all.size()};
}

} // namespace ranks
