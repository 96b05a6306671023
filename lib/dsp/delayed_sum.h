// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"

namespace gr::deepspace {

//! The samples that must lie on each side of those that are read between their places.
constexpr size_t delay_margin = 33;

//! A weight and a place among an input's samples, at each edge of blocks of the output.
struct Knots {
    const Sample* weights;
    const double* places;
    size_t block;
    //! The delay is flat over 96% of the band, and not only 84%, for four times the work.
    bool is_sharp;
};

//! Adds a weighted input to so many samples. The weight is interpolated. Each block is
//! read from its own place on, to a 256th of a sample. Throws ArgumentError if that is
//! too near an end of the input.
void add_delayed(
    const Sample* in, size_t size, const Knots& knots, size_t count, Sample* out);

} // namespace gr::deepspace
