// Mortars, against trapezoids on [0, 1] split at 1/4.
#include "support.hpp"

static bool is_refused(const fsbp::Operator &parent, const std::vector<fsbp::Operator> &children, fsbp::Status status) {
    try {
        parent.mortar(children);
    } catch (const fsbp::Error &error) {
        return error.status() == status;
    }
    return false;
}

int main() {
    const auto lines = fsbp::Basis::polynomials(1);
    const fsbp::Operator parent(lines, 0, 1), left(lines, 0, 0.25), right(lines, 0.25, 1);

    const auto [up, down] = parent.mortar({left, right});
    CHECK(up.rows == 4 && up.cols == 2 && close(up.values, {1, 0, 0.75, 0.25, 0.75, 0.25, 0, 1}, 1e-15));
    CHECK(down.rows == 2 && down.cols == 4);
    CHECK(close(down.values, {0.25, 0.1875, 0.5625, 0, 0, 0.0625, 0.1875, 0.75}, 1e-15));

    const fsbp::Mortar columns = parent.mortar({left, right}, fsbp::Layout::col_major);
    CHECK(close(columns.up.values, {1, 0.75, 0.75, 0, 0, 0.25, 0.25, 1}, 1e-15));
    CHECK(close(columns.down.values, {0.25, 0, 0.1875, 0.0625, 0.5625, 0.1875, 0, 0.75}, 1e-15));

    CHECK(is_refused(parent, {}, fsbp::Status::argument));
    CHECK(is_refused(parent, {right, left}, fsbp::Status::argument));
    CHECK(is_refused(fsbp::Operator(example(), 0, 1), {left, right}, fsbp::Status::infeasible));
}
