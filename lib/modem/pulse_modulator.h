// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"
#include "modem/search_band.h"
#include "modem/sent_carrier.h"
#include "pipeline/clock.h"
#include "pipeline/stage.h"

namespace gr::deepspace {

//! Returns the samples in a pulse. Throws ArgumentError if a transmitter cannot send the
//! signal.
inline double samples_per_pulse(const Signal& signal)
{
    if (!signal.sample_rate || !signal.symbol_rate) {
        throw ArgumentError("a transmitter needs its sample rate and symbol_rate");
    }
    require_fit(signal, checked_rate(*signal.sample_rate));
    const double samples = *signal.sample_rate /
                           (checked_rate(*signal.symbol_rate) * (signal.biphase ? 2 : 1));
    if (samples > 1e6) {
        throw ArgumentError("the sample rate is over a million times symbol_rate");
    }
    return samples;
}

/*!
 * Sends rectangular pulses on a carrier. Each sample has the mean level of the pulses
 * from half a sample before it to half a sample after. \p Keying is made from the signal,
 * and turns that level into the next sample at 0 Hz.
 */
template <typename Keying>
class PulseModulator final : public Stage<float, Sample>
{
public:
    explicit PulseModulator(const Signal& signal)
        : d_step(samples_per_pulse(signal)), d_keying(signal), d_carrier(signal)
    {
    }

    double ratio() const override { return d_step; }

    void push(const float* pulses,
              size_t count,
              const Marks& marks,
              Marked<Sample>& out) override
    {
        d_carrier.mark(marks, 0.5 - d_filled, out);
        for (size_t at = 0; at < count; ++at) {
            double left = d_step;
            for (; left >= 1 - d_filled; d_filled = d_sum = 0) {
                left -= 1 - d_filled;
                d_carrier.send(d_keying(d_sum + pulses[at] * (1 - d_filled)), out);
            }
            d_filled += left;
            d_sum += pulses[at] * left;
        }
    }

    void flush(Marked<Sample>& out) override
    {
        d_carrier.send(d_keying(std::exchange(d_sum, 0)), out);
    }

private:
    const double d_step;
    Keying d_keying;
    SentCarrier d_carrier;
    //! How much of the next sample the pulses so far cover. The first pulse starts in the
    //! middle of the first sample.
    double d_filled = 0.5;
    double d_sum = 0;
};

} // namespace gr::deepspace
