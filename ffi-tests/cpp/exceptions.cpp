// A failure throws fsbp::Error, and what a callback throws comes back out of the call.
#include "support.hpp"

using namespace fsbp;

namespace {

template <class Call>
bool fails(Status status, const char *words, Call call) {
    try {
        call();
    } catch (const Error &error) {
        return error.status() == status && std::string(error.what()).find(words) != std::string::npos;
    }
    return false;
}

// Not derived from std::exception, and holding memory that valgrind would miss.
struct Own {
    Vector places;
};

template <class Call>
bool throws_own(Call call) {
    try {
        call();
    } catch (const Own &own) {
        return own.places.size() == 1;
    }
    return false;
}

void failures() {
    CHECK(fails(Status::argument, "interval", [] { Operator(example(), 1, 0); }));
    CHECK(fails(Status::argument, "`degree`", [] { Basis::polynomials(-1); }));
    CHECK(fails(Status::argument, "second", [] { Operator(example(), 0, 1).matrix(MatrixKind::d2); }));
    CHECK(fails(Status::argument, "", [] { mesh_operators(example(), {}); }));
    CHECK(fails(Status::infeasible, "3 nodes", [] { Operator::on_grid(example(), {0, 0.5, 1}); }));
    CHECK(fails(Status::callback, " 7 ", [] { Rule(Basis(1, [](double, double *) { return 7; }), 0, 1); }));
    CHECK(fails(Status::callback, "element 2", [] { mesh_size(example(), {0, 1, 2}, {}, [](int e, int) { return e; }); }));
    Options options;
    options.tolerance = 2;
    CHECK(fails(Status::argument, "tolerance", [&] { Operator(example(), 0, 1, options); }));
    options = {};
    options.breakpoints = {0.5, std::nan("")};
    CHECK(fails(Status::argument, "breakpoint 2 of 2", [&] { Rule(example(), 0, 1, options); }));
    options.breakpoints.assign(10001, 0.5);
    CHECK(fails(Status::limit, "10000", [&] { Rule(example(), 0, 1, options); }));
}

void throwing_callbacks() {
    const Basis throwing(3, [](double x, double *f, double *df) {
        if (x > 0.25 && x < 0.75) throw Own{{x}};
        layer(1, x, f, df);
    });
    Options extra;
    extra.extra_integrands = throwing;
    CHECK(throws_own([&] { Operator(throwing, 0, 1); }));
    CHECK(throws_own([&] { Rule(Basis::polynomials(1) + throwing, 0, 1); }));
    CHECK(throws_own([&] { Operator(example(), 0, 1, extra); }));
    CHECK(throws_own([&] { throwing.tchebyshev_witness(0, 1); }));
    CHECK(throws_own([&] { mesh_operators(example(), {0, 1}, {}, [](int, int) { throw Own{{0}}; }); }));

    // Through two layers of the library, and caught between them.
    CHECK(throws_own([&] { Rule(Basis(1, [&](double, double *) { Operator(throwing, 0, 1); }), 0, 1); }));
    const Basis recovers(1, [&](double, double *f) { *f = throws_own([&] { Operator(throwing, 0, 1); }); });
    CHECK(close(Rule(recovers, 0, 1).weights(), {0.5, 0.5}));
}

void copies() {
    std::optional<Operator> original = Operator(example(), 0, 1);
    const Operator copy = *original;
    const Operator moved = std::move(*original);
    CHECK(fails(Status::argument, "NULL", [&] { original->nodes(); }));
    original.reset();
    CHECK(copy.size() == 4 && copy.nodes() == moved.nodes());
}

}  // namespace

int main() {
    failures();
    throwing_callbacks();
    copies();
}
