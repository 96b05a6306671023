// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/rate.h"
#include "modem/loop.h"
#include "modem/spike.h"

#include <algorithm>

namespace gr::deepspace {

//! Relates the positions in a tracker's samples to the spike that those hold.
struct SpikeView {
    const Spike& spike;
    //! The index of the sample at position 0.
    int64_t origin;
    //! -1 if the samples run back in time.
    int sense = 1;
};

//! Takes the spike out of a residual carrier's samples. While the carrier is so near to
//! 0 Hz that it adds to the spike's level, the level from before it came there is used.
class SpikeAvoidance
{
public:
    //! The carrier begins near 0 Hz, where the spike has this level.
    void begin_near(const Spike& spike, Sample level)
    {
        d_held = level;
        d_holding = spike.reach();
    }

    //! \p loop is the carrier's, at the first of the samples.
    void clean(const SpikeView& view,
               int64_t position,
               Sample* samples,
               int64_t count,
               const Loop& loop)
    {
        const Spike& spike = view.spike;
        const int64_t index = view.origin + view.sense * position;
        const auto time = static_cast<double>(count);
        // A wide loop's frequency is noisy.
        const double now = view.sense * std::remainder(loop.frequency, 1.0);
        const double weight = std::min(4 * time / (spike.reach() + 1), 1.0);
        d_frequency = d_has_begun ? d_frequency + weight * (now - d_frequency) : now;
        d_has_begun = true;
        const double change = view.sense * loop.drift * time;
        if (std::abs(d_frequency + change / 2) < spike.width() + std::abs(change) / 2) {
            if (d_holding <= 0) {
                d_held = spike.level_at(index - view.sense * to_count(spike.reach() / 2));
            }
            d_holding = time + spike.reach();
        }
        const int64_t held = std::clamp<int64_t>(to_count(d_holding), 0, count);
        d_holding = std::max(d_holding - time, 0.0);
        if (d_held != Sample()) {
            std::for_each(
                samples, samples + held, [level = d_held](Sample& x) { x -= level; });
        }
        spike.subtract(
            samples + held, count - held, index + view.sense * held, view.sense);
    }

private:
    bool d_has_begun = false;
    double d_frequency = 0;
    Sample d_held;
    //! The samples for which that level is still used.
    double d_holding = 0;
};

} // namespace gr::deepspace
