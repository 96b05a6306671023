// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

namespace gr::deepspace {

//! Short spectra in a row, and the paths along which a drifting tone may cross them.
struct DriftSearch {
    size_t segments = 0;
    //! The length of a segment's powers, which reach beyond the searched bins on both
    //! sides.
    size_t width = 0;
    size_t bins = 0;
    size_t drifts = 0;
    //! For each drift and segment, where the first bin lies among the powers.
    const int64_t* shifts = nullptr;

    //! The drift and the allowed bin along which the powers sum highest.
    std::pair<size_t, size_t> strongest(const float* powers, const bool* allowed) const;
};

} // namespace gr::deepspace
