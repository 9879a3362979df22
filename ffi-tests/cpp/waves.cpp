// What a wave solver uses: a spectrum, a least end weight, sources, receivers and sparse mortars.
#include <algorithm>

#include "support.hpp"

template <class Call>
static fsbp::Error refusal(Call call, fsbp::Status status, const std::string &words) {
    try {
        call();
    } catch (const fsbp::Error &error) {
        CHECK(error.status() == status && std::string(error.what()).find(words) != std::string::npos);
        return error;
    }
    CHECK(false);
    std::abort();
}

static Vector times(const fsbp::Csr &matrix, const Vector &values) {
    Vector result(matrix.row_starts.size() - 1);
    for (std::size_t i = 0; i < result.size(); i++) {
        for (int at = matrix.row_starts[i]; at < matrix.row_starts[i + 1]; at++) {
            result[i] += matrix.values[at] * values[matrix.columns[at]];
        }
    }
    return result;
}

static void spectrum() {
    fsbp::Options options;
    options.size = 7;
    const auto error_on_the_wave = [&] {
        const fsbp::Operator op(fsbp::Basis::polynomials(2), 0, 1, options);
        Vector x = op.nodes(), wave;
        for (double node : x) wave.push_back(std::sin(5 * node));
        const Vector slopes = times(op.csr(), wave);
        double error = 0;
        for (std::size_t i = 0; i < x.size(); i++) error = std::max(error, std::abs(slopes[i] - 5 * std::cos(5 * x[i])));
        return error;
    };
    const double plain = error_on_the_wave();
    options.wavenumbers = {4, 5, 6};
    refusal(error_on_the_wave, fsbp::Status::argument, "3 wave numbers and 0 amplitudes");
    options.amplitudes = {0, 1, 0, 0};
    refusal(error_on_the_wave, fsbp::Status::argument, "3 wave numbers and 4 amplitudes");
    options.amplitudes = {0, -1, 0};
    refusal(error_on_the_wave, fsbp::Status::argument, "amplitude 2 of 3");
    options.amplitudes = {0, 1, 0};
    CHECK(error_on_the_wave() < plain / 3);
    options.wavenumbers.clear();
    refusal(error_on_the_wave, fsbp::Status::argument, "0 wave numbers and 3 amplitudes");
}

// Three nodes hold quadratics only with Simpson's weights.
static void end_weight() {
    fsbp::Options options;
    options.size = 3;
    options.min_end_weight = 0.2;
    const auto weights = [&] { return fsbp::Operator(fsbp::Basis::polynomials(2), 0, 1, options).weights(); };
    options.min_end_weight = refusal(weights, fsbp::Status::infeasible, "end weight").remedy(fsbp::Remedy::min_end_weight).value();
    CHECK(options.min_end_weight > 0.15 && close(weights(), {1.0 / 6, 4.0 / 6, 1.0 / 6}));
}

// The second-order operator on [0, 20].
static fsbp::Operator band(int size) {
    fsbp::Options options;
    options.size = size;
    options.half_width = options.boundary_block = 1;
    return fsbp::Operator::equispaced(fsbp::Basis::polynomials(1), 0, 20, options);
}

static void points() {
    const fsbp::Operator op = band(21), finer = band(31);
    const Vector delta = op.point_source(10.25), slope = op.point_source_derivative(10.25);
    CHECK(delta.size() == 21 && close({&delta[8], &delta[14]}, {0, 0.1875, 0.4375, 0.3125, 0.0625, 0}));
    CHECK(slope.size() == 21 && close({&slope[8], &slope[14]}, {0, -0.25, -0.25, 0.25, 0.25, 0}));
    refusal([&] { op.point_source(21); }, fsbp::Status::argument, "outside");

    const fsbp::Csr rows = op.interpolation_csr({7.25, 3}, 1);
    CHECK(rows.row_starts == std::vector<int>{1, 3, 4} && rows.columns == std::vector<int>{8, 9, 4});
    CHECK(close(rows.values, {0.75, 0.25, 1}));
    refusal([&] { op.interpolation_csr({-1}); }, fsbp::Status::argument, "point 1 of 1");

    const auto [up, down] = op.mortar_csr({finer});
    CHECK(up.values.size() <= 8 * 31 && close(times(up, op.nodes()), finer.nodes()));
    CHECK(close(times(down, Vector(31, 1)), Vector(21, 1)));
    refusal([&] { op.mortar_csr({finer, finer}); }, fsbp::Status::argument, "overlaps");
}

int main() {
    spectrum();
    end_weight();
    points();
}
