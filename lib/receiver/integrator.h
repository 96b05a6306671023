// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/oscillator.h"
#include <gnuradio/deepspace/signal.h>

#include <algorithm>
#include <vector>

namespace gr::deepspace {

//! Brings the data in some samples to 0 Hz, and sums it between any two places.
class Integrator
{
public:
    //! With a residual carrier, the samples must have it on the real axis.
    Integrator(Modulation modulation, std::shared_ptr<const Oscillator> oscillator)
        : d_modulation(modulation), d_oscillator(std::move(oscillator))
    {
    }

    //! Takes the samples from \p first up to \p end. The phase in cycles is that at place
    //! 0.
    void load(
        const Sample* samples, int64_t first, int64_t end, double phase, double frequency)
    {
        d_first = static_cast<double>(first);
        d_size = static_cast<double>(end - first);
        d_sums.resize(std::max<size_t>(d_sums.size(), end - first + 2));
        uint64_t turn = Oscillator::fixed(phase + frequency * (d_first + 0.5));
        const uint64_t step = Oscillator::fixed(frequency);
        const Oscillator& oscillator = *d_oscillator;
        const auto accumulate = [&](const auto& mixed) {
            Sample sum;
            Sample* stored = d_sums.data();
            for (int64_t at = first; at < end; ++at, turn += step) {
                *stored++ = sum;
                sum += mixed(samples[at]);
            }
            stored[0] = stored[1] = sum;
        };
        if (d_modulation == Modulation::bpsk) {
            accumulate([&](Sample sample) { return times(sample, oscillator(turn)); });
        } else if (d_modulation == Modulation::subcarrier) {
            accumulate([&](Sample sample) { return sample.imag() * oscillator(turn); });
        } else {
            accumulate([&](Sample sample) { return Sample(sample.imag()); });
        }
    }

    //! The sum up to a place. Beyond the samples there are zeros.
    Sample to(double place) const
    {
        const double within = std::clamp(place - d_first, 0.0, d_size);
        const auto whole = static_cast<int64_t>(within);
        const Sample* sums = d_sums.data() + whole;
        return sums[0] + static_cast<float>(within - static_cast<double>(whole)) *
                             (sums[1] - sums[0]);
    }

private:
    Modulation d_modulation;
    std::shared_ptr<const Oscillator> d_oscillator;
    std::vector<Sample> d_sums;
    double d_first = 0;
    double d_size = 0;
};

} // namespace gr::deepspace
