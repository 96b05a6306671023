// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <cmath>
#include <optional>

namespace gr::deepspace {

//! A value of carrier_offset within the band is an offset. Any other is a sky frequency.
inline bool is_sky_frequency(std::optional<double> hertz, double rate)
{
    return hertz && std::abs(*hertz) > rate / 2;
}

//! Returns where a sky frequency lies in the band. \p tuning may be NaN. Throws
//! ArgumentError.
inline double offset_in_band(double hertz, double tuning, double rate)
{
    if (!(std::abs(hertz - tuning) <= rate / 2)) {
        throw ArgumentError(fmt::format(
            "carrier_offset is {:.12g} Hz, but a sample rate of {:g} Hz allows at most "
            "{:g}; {}",
            hertz,
            rate,
            rate / 2,
            std::isnan(tuning)
                ? "a sky frequency would need the input's own, which is not known"
                : fmt::format("as a sky frequency, it must be as near to {:.12g} Hz",
                              tuning)));
    }
    return hertz - tuning;
}

} // namespace gr::deepspace
