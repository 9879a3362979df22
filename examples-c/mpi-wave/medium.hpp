// A wave that slows down, and so shortens, as it crosses [0, 1]:  slowness(x) u_t + u_x = 0.

#pragma once

#include <cmath>

namespace medium {

constexpr double frequency = 4 * 3.14159265358979323846;
constexpr double slowness_slope = 3;

inline double slowness(double x) {
    return 1 + slowness_slope * x;
}

inline double wavenumber(double x) {
    return frequency * slowness(x);
}

inline double travel_time(double x) {
    return x + slowness_slope * x * x / 2;
}

// The inverse of travel_time.
inline double position(double time) {
    return 2 * time / (1 + std::sqrt(1 + 2 * slowness_slope * time));
}

inline double exact(double x, double t) {
    return std::sin(frequency * (t - travel_time(x)));
}

} // namespace medium
