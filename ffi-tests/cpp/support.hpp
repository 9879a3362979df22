// The checks and the space that the C++ tests share.
#pragma once

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fsbp.hpp>

using Vector = std::vector<double>;

#define CHECK(...) check((__VA_ARGS__), #__VA_ARGS__, __LINE__)

inline void check(bool holds, const char *text, int line) {
    if (holds) return;
    std::fprintf(stderr, "line %d: failed: %s\n", line, text);
    std::exit(1);
}

// The default tolerance of 1e-13 is relative to n^2 |f| / (b - a), which stays under 100 here.
inline bool close(const Vector &found, const Vector &expected, double within = 1e-11) {
    if (found.size() != expected.size()) return false;
    for (std::size_t i = 0; i < found.size(); i++) {
        if (!(std::abs(found[i] - expected[i]) <= within)) return false;
    }
    return true;
}

// 1, x and exp(rate x).
inline void layer(double rate, double x, double *f, double *df) {
    f[0] = 1, df[0] = 0;
    f[1] = x, df[1] = 1;
    f[2] = std::exp(rate * x), df[2] = rate * f[2];
}

inline fsbp::Basis example() {
    return {3, [](double x, double *f, double *df) { layer(1, x, f, df); }};
}
