// Every call of the C++ header on valid input, against closed forms.
#include <functional>
#include <numeric>

#include "support.hpp"

using namespace fsbp;

namespace {

Vector times(const Matrix &matrix, const Vector &u) {
    Vector result(static_cast<std::size_t>(matrix.rows));
    for (std::size_t i = 0; i < result.size(); i++) {
        for (std::size_t j = 0; j < u.size(); j++) result[i] += matrix(i, j) * u[j];
    }
    return result;
}

Vector growth(Vector x, double rate = 1, double factor = 1) {
    for (double &value : x) value = factor * std::exp(rate * value);
    return x;
}

bool differentiates(const Operator &op, double rate = 1) {
    return close(times(op.matrix(), growth(op.nodes(), rate)), growth(op.nodes(), rate, rate));
}

void simpson() {
    const Operator op(Basis::polynomials(2), -1, 1);
    CHECK(close(op.nodes(), {-1, 0, 1}) && close(op.weights(), {1 / 3.0, 4 / 3.0, 1 / 3.0}));
    CHECK(close(op.matrix().values, {-1.5, 2, -0.5, -0.5, 0, 0.5, 0.5, -2, 1.5}));
    CHECK(close({op.matrix(MatrixKind::d, Layout::col_major)(0, 1)}, {2}));
    CHECK(close(op.matrix(MatrixKind::b).values, {-1, 0, 0, 0, 0, 0, 0, 0, 1}));
    CHECK(close(op.boundary().left, {1, 0, 0}) && close(op.boundary().right, {0, 0, 1}));
    CHECK(close(op.interpolation({0.5}).values, {-0.125, 0.75, 0.375}));
    CHECK(close({op.report(Report::rank_g)}, {4}));
}

void kinds_of_callable() {
    auto move_only = [rate = std::make_unique<double>(2)](double x, double *f, double *df) { layer(*rate, x, f, df); };
    CHECK(differentiates(Operator(Basis(3, std::move(move_only)), 0, 1), 2));

    int calls = 0;
    auto counting = [&calls](double x, double *f, double *df) { return layer(1, x, f, df), calls++, 0; };
    const Operator op(Basis(3, std::ref(counting)), 0, 1);
    CHECK(close({op.report(Report::callback_calls)}, {static_cast<double>(calls)}));

    // The union must keep the callable of a part that is gone.
    const Basis both = Basis::polynomials(1) + Basis(1, [rates = Vector{1}](double x, double *f) {
        *f = std::exp(rates[0] * x);
    });
    CHECK(both.dim() == 3 && differentiates(Operator(both, 0, 1)));
}

void built_in_bases() {
    CHECK(differentiates(Operator(Basis::exponentials({0, 1}), 0, 1)));
    CHECK(Operator(Basis::bessel(9, 1), 0, 25).size() == 15);
    CHECK(Basis::gaussians({0, 0.5, 1}, 2).dim() == 3);
    CHECK(Basis::trigonometric(1, 10).tchebyshev_witness(0, 1).value().first.size() == 3);
    CHECK(!Basis::polynomials(3).tchebyshev_witness(0, 1));
}

void choices() {
    Options options;
    options.second_derivative = true;
    const Operator op(example(), 0, 1, options);
    CHECK(close(times(op.matrix(MatrixKind::d2), growth(op.nodes())), growth(op.nodes())));

    options = {};
    options.endpoints = Endpoints::gauss;
    CHECK(close(Rule(Basis::polynomials(3), -1, 1, options).nodes(), {-1 / std::sqrt(3), 1 / std::sqrt(3)}));
    options.weight_function = Basis(1, [](double x, double *f) { *f = x; });
    const Rule rule(Basis::polynomials(1), 0, 1, options);
    CHECK(close(rule.nodes(), {2 / 3.0}) && close(rule.weights(), {0.5}) && rule.report(Report::gaussian) > 0);
    options.weight_function = Basis(1, [](double x, double *f) { *f = std::exp(-x * x); });
    CHECK(close(Rule(Basis::polynomials(3), -HUGE_VAL, HUGE_VAL, options).nodes(), {-std::sqrt(0.5), std::sqrt(0.5)}));
}

void time_step_and_symmetry() {
    CHECK(close({Operator(Basis::polynomials(1), 0, 1).report(Report::spectral_radius)}, {2}, 1e-14));
    CHECK(close({Operator(Basis::polynomials(1), 0, 1).report(Report::m_radius)}, {4}, 1e-14));
    const Operator plain(example(), 0, 1);
    Options bounded, mirrored, steered, smooth;
    bounded.max_spectral_radius = 0.9 * plain.report(Report::spectral_radius);
    CHECK(Operator(example(), 0, 1, bounded).report(Report::spectral_radius) <= bounded.max_spectral_radius);
    mirrored.symmetric = true;
    const Mesh mesh = mesh_operators(example(), {0, 1, 3}, mirrored);
    CHECK(plain.report(Report::symmetric) == 0 && mesh.w.back() == mesh.w[mesh.w.size() / 2]);
    steered.size = 7;
    const Vector unsteered = Operator(example(), 0, 1, steered).nodes();
    steered.test_functions = Basis::trigonometric(1, 16);
    CHECK(!close(Operator(example(), 0, 1, steered).nodes(), unsteered, 1e-3));
    smooth.size = 41, smooth.smooth_weights = true;
    CHECK(close({Operator::equispaced(Basis::polynomials(2), 0, 40, smooth).weights()[20]}, {1}, 0.05));
}

void breakpoints() {
    Options options;
    options.endpoints = Endpoints::gauss;
    options.weight_function = Basis(1, [](double x, double *f) { *f = -std::log(std::abs(x - 0.3)); });
    options.breakpoints = {0.3};
    const Vector w = Rule(Basis::polynomials(9), 0, 1, options).weights();
    const double integral = 1 - 0.3 * std::log(0.3) - 0.7 * std::log(0.7);
    CHECK(w.size() == 5 && close({std::accumulate(w.begin(), w.end(), 0.0)}, {integral}, 1e-12));
}

void grids() {
    CHECK(Operator::equispaced(example(), 0, 1).size() == 5);
    Options options;
    options.half_width = options.boundary_block = 1;
    const Operator op = Operator::on_grid(Basis::polynomials(1), {0, 1, 2, 3}, options);
    const Csr csr = op.csr(MatrixKind::d, 1);
    CHECK(csr.row_starts == std::vector<int>{1, 3, 5, 7, 9} && csr.columns == std::vector<int>{1, 2, 1, 3, 2, 4, 3, 4});
    CHECK(close(csr.values, {-1, 1, -0.5, 0.5, -0.5, 0.5, -1, 1}));
    const Band band = op.band();
    CHECK(band.kl == 1 && band.ku == 1 && close(band.values, {0, -1, -0.5, 1, 0, -0.5, 0.5, 0, -1, 0.5, 1, 0}));
}

void meshes() {
    double rate = 0;
    const Basis basis(3, [&rate](double x, double *f, double *df) { layer(rate, x, f, df); });
    const Mesh mesh = mesh_operators(basis, {0, 0.5, 1}, {}, [&rate](int element, int) { rate = element + 1; });
    CHECK(mesh.elements == 2 && mesh.n == 4 && mesh.d2.empty());
    const Vector x(mesh.x.begin() + 4, mesh.x.end());
    const Matrix d{4, 4, mesh.layout, Vector(mesh.d.begin() + 16, mesh.d.end())};
    CHECK(close(times(d, growth(x, 2)), growth(x, 2, 2)));
    CHECK(mesh_size(Basis::polynomials(4), {0, 1, 3}) == 5);
}

}  // namespace

int main() {
    simpson();
    kinds_of_callable();
    built_in_bases();
    choices();
    time_step_and_symmetry();
    breakpoints();
    grids();
    meshes();
    CHECK(std::string(version()) == fsbp_version() && std::string(status_name(Status::limit)) == "FSBP_ERR_LIMIT");
}
