// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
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

//! How the noise beside a line is averaged. The mean is quicker and scatters less. The
//! median is not raised by the line's own skirt or by its neighbours.
enum class Average : std::uint8_t { mean, median };

/*!
 * Searches a power spectrum whose noise need not be white, within \p range of \p centre.
 * Returns the highest bin of each short stretch, measured against the bins beside it or
 * else against \p least_noise. The strongest comes first.
 */
std::vector<Line> find_lines(const float* powers,
                             size_t size,
                             double centre,
                             double range,
                             Average average,
                             double least_noise);

} // namespace gr::deepspace
