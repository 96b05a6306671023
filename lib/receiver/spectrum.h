// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"

#include <vector>

namespace gr::deepspace {

size_t power_of_two_from(double least);

//! The discrete Fourier transform, in place, of a power of two.
void transform(std::vector<Sample>& values);

//! Times a Hann window, and transformed.
std::vector<Sample> windowed_transform(const Sample* samples, size_t size);

//! The mean of noise that has these powers, whatever few lines are among them.
double noise_floor(std::vector<double> powers);

//! Of a peak between three powers, in bins from the middle one.
double peak_offset(double before, double peak, double after);

struct Line {
    //! Cycles a sample.
    double frequency;
    //! Its power over the noise in a bin.
    double strength;
};

//! The strongest tone within \p range of 0, against the noise within \p floor_range.
Line strongest_line(std::vector<Sample> values, double range, double floor_range);

//! The sum of the values, turned back by a tone whose phase is zero at \p origin.
std::complex<double>
correlate(const std::vector<Sample>& values, double frequency, double origin);

} // namespace gr::deepspace
