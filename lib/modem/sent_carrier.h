// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/oscillator.h"
#include "modem/search_band.h"
#include "pipeline/stage.h"

#include <utility>

namespace gr::deepspace {

//! The last step of every modulator. It moves the samples to the carrier's offset, and
//! marks their rate and time.
class SentCarrier
{
public:
    explicit SentCarrier(const Signal& signal)
        : d_rate(signal.sample_rate.value_or(1)),
          d_step(Oscillator::fixed(signal.carrier_offset.value_or(0) / d_rate))
    {
    }

    //! The next sample comes \p delay samples after the symbol that has \p marks.
    void mark(const Marks& marks, double delay, Marked<Sample>& out)
    {
        if (marks.time || !std::exchange(d_begun, true)) {
            Marks& made = out.marks.emplace_back(out.items.size(), Marks{}).second;
            made.sample_rate = d_rate;
            if (marks.time) {
                made.time = *marks.time + delay / d_rate;
            }
        }
    }

    void send(Sample at_zero_hertz, Marked<Sample>& out)
    {
        const Pair turn = (*d_oscillator)(std::exchange(d_phase, d_phase + d_step));
        out.items.push_back(at_zero_hertz * std::conj(sample_of(turn)));
    }

private:
    const double d_rate;
    const std::shared_ptr<const Oscillator> d_oscillator = Oscillator::sine();
    const uint64_t d_step;
    uint64_t d_phase = 0;
    bool d_begun = false;
};

} // namespace gr::deepspace
