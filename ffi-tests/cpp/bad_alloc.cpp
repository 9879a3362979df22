// The header allocates a reader's result, so one that does not fit is std::bad_alloc, and the operator works on.
#include "support.hpp"

#include <new>
#include <sys/resource.h>

int main() {
    fsbp::Options options;
    options.half_width = 1, options.boundary_block = 1, options.size = 20001;
    const auto op = fsbp::Operator::equispaced(fsbp::Basis::polynomials(1), 0, 20000, options);

    // As a dense matrix, D takes 3.2 GB.
    const rlimit gibibyte = {1 << 30, 1 << 30};
    CHECK(setrlimit(RLIMIT_AS, &gibibyte) == 0);
    bool thrown = false;
    try {
        op.matrix();
    } catch (const std::bad_alloc &) {
        thrown = true;
    }
    CHECK(thrown && close(op.stencil().interior, {-0.5, 0, 0.5}));
}
