// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::deepspace {

struct DriftPeak {
    size_t drift;
    size_t bin;
    //! The mean of the powers along it, over that of the noise nearby.
    float strength;
};

//! Short spectra in a row, and the paths along which a drifting tone may cross them.
struct DriftSearch {
    size_t segments = 0;
    //! The length of a segment's powers, which reach equally far beyond the searched bins
    //! on both sides.
    size_t width = 0;
    size_t bins = 0;
    size_t drifts = 0;
    //! For each drift and segment, where the first bin lies among the powers.
    const int64_t* shifts = nullptr;
    //! A peak is the highest within so many bins to each side.
    size_t radius = 0;
    //! The strength that noise alone seldom reaches.
    float least_strength = 0;
    size_t most_peaks = 0;

    //! The allowed peaks that have the least strength, and the highest one that has not.
    //! The highest comes first.
    std::vector<DriftPeak> peaks(const float* powers, const bool* allowed) const;

private:
    void sum_along(const float* powers, size_t drift, std::vector<float>& sums) const;
    std::vector<float> noise_levels(const float* powers) const;
    size_t best_drift(const float* powers, size_t bin) const;
};

} // namespace gr::deepspace
