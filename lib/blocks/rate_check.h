// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/marks.h"

#include <cmath>
#include <utility>

namespace gr::deepspace {

/*!
 * Measures a stream's rate from its first time tags. An overflow also stretches the time
 * between two tags, but hardly twice running by the same factor.
 */
class RateCheck
{
public:
    /*!
     * Takes the marks of the sample with this \p index. Returns the measured rate if they
     * show that \p rate is wrong. It judges each rate once.
     */
    std::optional<double> disproof(uint64_t index, const Marks& marks, double rate)
    {
        if (rate != d_rate || marks.gap != 0) {
            *this = {};
            d_rate = rate;
        }
        if (d_judged || !marks.time) {
            return {};
        }
        const auto before = std::exchange(d_last, std::pair(index, *marks.time));
        if (!before) {
            return {};
        }
        const double measured =
            static_cast<double>(index - before->first) / (*marks.time - before->second);
        const auto earlier = std::exchange(d_measured, measured);
        d_judged = earlier.has_value();
        const bool steady = earlier && std::abs(measured / *earlier - 1) < steady_share;
        return steady && measured > 0 && std::abs(measured / rate - 1) > wrong_share
                   ? d_measured
                   : std::nullopt;
    }

private:
    static constexpr double steady_share = 0.01;
    //! The relative error at which a rate counts as wrong. It is less than any usual
    //! resampler's change, and more than a few dropped buffers.
    static constexpr double wrong_share = 0.1;

    double d_rate = 0;
    std::optional<std::pair<uint64_t, Time>> d_last;
    std::optional<double> d_measured;
    bool d_judged = false;
};

} // namespace gr::deepspace
