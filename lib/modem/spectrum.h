// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/fourier.h"
#include "dsp/lines.h"

#include <vector>

namespace gr::deepspace {

size_t power_of_two_from(double least);

//! Returns the transform of the samples times a Hann window.
std::vector<Sample> windowed_transform(const Sample* samples, size_t size);

//! Estimates the mean noise power from the median, so that a few spectral lines do not
//! raise it.
double noise_floor(std::vector<double> powers);

//! Returns the strongest tone within \p range of 0, measured against the noise within \p
//! floor_range.
Line strongest_line(std::vector<Sample> values, double range, double floor_range);

//! The power spectrum of some values, for lines in noise that is not white.
class LineSpectrum
{
public:
    explicit LineSpectrum(std::vector<Sample> values);

    //! Returns the line within \p range of \p centre that stands highest above the noise
    //! beside it.
    Line strongest(double centre, double range) const;

private:
    std::vector<float> d_powers;
};

//! Returns the correlation of the values with a tone whose phase is zero at \p origin.
std::complex<double>
correlate(const std::vector<Sample>& values, double frequency, double origin);

} // namespace gr::deepspace
