// A banded matrix as a stencil and two closures, and the remedy for a band that holds none.
#include "support.hpp"

using namespace fsbp;

static Error refusal(const Basis &basis, const Options &options) {
    try {
        Operator::equispaced(basis, 0, 1, options);
    } catch (const Error &error) {
        return error;
    }
    return Error(Status::ok, "");
}

static void an_error_keeps_its_remedy() {
    const Basis quadratics = Basis::polynomials(2);
    Options options;
    options.half_width = 1, options.boundary_block = 1, options.size = 2;
    const Error narrow = refusal(quadratics, options);
    options.size = 0;
    const Error later = refusal(quadratics, options);
    CHECK(later.status() == Status::argument && !later.has_remedy() && !later.remedy(Remedy::size));

    CHECK(narrow.has_remedy() && !narrow.remedy(Remedy::tolerance) && !narrow.remedy(Remedy::max_spectral_radius));
    CHECK(!narrow.remedy(static_cast<Remedy>(99)) && !narrow.remedy(static_cast<Remedy>(-1)));
    options.size = static_cast<int>(narrow.remedy(Remedy::size).value());
    options.half_width = static_cast<int>(narrow.remedy(Remedy::half_width).value());
    options.boundary_block = static_cast<int>(narrow.remedy(Remedy::boundary_block).value());
    CHECK(Operator::equispaced(quadratics, 0, 1, options).size() == options.size);
}

int main() {
    an_error_keeps_its_remedy();

    Options options;
    options.half_width = 2, options.boundary_block = 4, options.size = 12;
    const Operator classical = Operator::equispaced(Basis::polynomials(2), 0, 11, options);
    CHECK(classical.report(Report::one_stencil) == 1);
    for (Layout layout : {Layout::row_major, Layout::col_major}) {
        const Stencil d = classical.stencil(MatrixKind::d, layout);
        CHECK(d.half_width == 2 && close(d.interior, {1.0 / 12, -2.0 / 3, 0, 2.0 / 3, -1.0 / 12}) && d.weight == 1);
        CHECK(d.left.entries.rows == 4 && d.right.entries.cols == 6);
        CHECK(close({d.left.entries(0, 1), d.right.entries(3, 4)}, {59.0 / 34, -59.0 / 34}));
        CHECK(close(d.right.weights, {49.0 / 48, 43.0 / 48, 59.0 / 48, 17.0 / 48}));
    }

    options.size = 20;
    const Operator longer = Operator::equispaced(Basis::polynomials(2), 0, 19, options);
    const Operator doubled = longer.with_coefficient(std::vector<double>(20, 2));
    CHECK(close(doubled.stencil(MatrixKind::d2_narrow).interior, {-1.0 / 6, 8.0 / 3, -5, 8.0 / 3, -1.0 / 6}));
    CHECK(close({classical.matrix(MatrixKind::dissipation)(6, 6)}, {1.0 / 3}));

    options.size = 12;
    const Operator placed(Basis::polynomials(2), 0, 11, options);
    CHECK(placed.nodes()[1] < 0.9 && placed.stencil().weight > 1);

    options.boundary_block = auto_block, options.size = 30;
    CHECK(Operator::equispaced(Basis::polynomials(2), 0, 1, options).report(Report::boundary_block) == 8);

    int status = FSBP_OK;
    try {
        Operator(example(), 0, 1).stencil();
    } catch (const Error &error) {
        status = static_cast<int>(error.status());
    }
    CHECK(status == FSBP_ERR_INFEASIBLE);
}
