// One rank's share of a graded mesh, with an SBP operator for each of its elements.

#pragma once

#include <cstddef>
#include <valarray>
#include <vector>

// Values at a slab's nodes, element after element.
using Field = std::valarray<double>;

struct Element {
    std::size_t first, size; // its part of a Field
    std::vector<double> d;   // row-major
};

struct Slab {
    std::vector<Element> elements;
    Field x, weight, slowness;
};

// This rank's part of a mesh of `elements` elements. It needs no communication. Throws if it cannot be built.
Slab build_slab(int elements);
