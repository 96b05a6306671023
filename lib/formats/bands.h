// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>

namespace gr::deepspace {

//! A downlink band of the DSN and its first oscillator (0159-Science, section 3.5).
struct Band {
    char letter;
    int64_t rf_to_if_mhz;
};

//! In the order of RDEF's band numbers, which start at 1.
constexpr std::array<Band, 3> bands{ { { 'S', 2000 }, { 'X', 8100 }, { 'K', 31700 } } };

//! The band whose oscillator brings \p frequency into the IF; null if there is none.
inline const Band* band_of(double frequency)
{
    for (const Band& band : bands) {
        const double if_mhz = frequency / 1e6 - static_cast<double>(band.rf_to_if_mhz);
        if (if_mhz >= 100 && if_mhz <= 600) {
            return &band;
        }
    }
    return nullptr;
}

} // namespace gr::deepspace
