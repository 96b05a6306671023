// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::deepspace {

struct Line {
    //! The frequency, in cycles per sample.
    double frequency;
    //! Its power over the noise in a bin.
    double strength;
};

//! Interpolates a peak from three neighbouring powers. Returns its offset in bins from
//! the middle one.
double peak_offset(double before, double peak, double after);

/*!
 * Searches a power spectrum whose noise need not be white, within \p range of \p centre.
 * Returns the highest bin of each short stretch, measured against the bins beside it or
 * else against \p least_noise. The strongest comes first.
 */
std::vector<Line> find_lines(
    const float* powers, size_t size, double centre, double range, double least_noise);

} // namespace gr::deepspace
