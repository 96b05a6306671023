// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/checks.h"
#include "core/clock.h"
#include "receiver/oscillator.h"
#include "receiver/receiver.h"
#include "receiver/search_band.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace {
namespace {

//! Each sample has the mean of the pulses from half a sample before it to half after.
class Modulator final : public Stage<float, Sample>
{
public:
    Modulator(const Signal& signal, double rate, double pulse_rate)
        : d_signal(signal),
          d_rate(rate),
          d_step(rate / pulse_rate),
          d_subcarrier(signal.square_subcarrier
                           ? Oscillator::square(signal.subcarrier / rate)
                           : Oscillator::sine()),
          d_subcarrier_step(Oscillator::fixed(signal.subcarrier / rate)),
          d_carrier_step(Oscillator::fixed(signal.carrier_offset.value_or(0) / rate))
    {
    }

    double ratio() const override { return d_step; }

    void push(const float* pulses,
              size_t count,
              const Marks& marks,
              Marked<Sample>& out) override
    {
        if (marks.time || !std::exchange(d_begun, true)) {
            Marks& made = out.marks.emplace_back(out.items.size(), Marks{}).second;
            made.sample_rate = d_rate;
            made.time = marks.time
                            ? std::optional(*marks.time + (0.5 - d_filled) / d_rate)
                            : std::nullopt;
        }
        for (size_t at = 0; at < count; ++at) {
            double left = d_step;
            for (; left >= 1 - d_filled; d_filled = d_sum = 0) {
                left -= 1 - d_filled;
                out.items.push_back(modulate(d_sum + pulses[at] * (1 - d_filled)));
            }
            d_filled += left;
            d_sum += pulses[at] * left;
        }
    }

    void flush(Marked<Sample>& out) override
    {
        out.items.push_back(modulate(std::exchange(d_sum, 0)));
    }

private:
    Sample modulate(double level)
    {
        const Sample turn = std::conj(sample_of((*d_carrier)(
            std::exchange(d_carrier_phase, d_carrier_phase + d_carrier_step))));
        if (d_signal.modulation == Modulation::bpsk) {
            return turn * static_cast<float>(level);
        }
        double angle = d_signal.modulation_index;
        if (d_signal.modulation == Modulation::pcm_psk_pm) {
            const double wave = (*d_subcarrier)(std::exchange(
                d_subcarrier_phase, d_subcarrier_phase + d_subcarrier_step))[0];
            if (d_signal.square_subcarrier) {
                level *= wave * d_subcarrier->height();
            } else {
                angle *= wave;
            }
        }
        if (std::exchange(d_angle, angle) != angle) {
            d_split = std::polar(1.0F, static_cast<float>(angle));
        }
        return turn * Sample(d_split.real(), d_split.imag() * static_cast<float>(level));
    }

    const Signal d_signal;
    const double d_rate;
    const double d_step;
    const std::shared_ptr<const Oscillator> d_carrier = Oscillator::sine();
    const std::shared_ptr<const Oscillator> d_subcarrier;
    const uint64_t d_subcarrier_step;
    const uint64_t d_carrier_step;
    //! A quarter of a cycle back, to begin as a sine does.
    uint64_t d_subcarrier_phase = Oscillator::fixed(-0.25);
    uint64_t d_carrier_phase = 0;
    double d_angle = 0;
    Sample d_split = 1;
    bool d_begun = false;
    //! Of the next sample. The first pulse begins in the middle of the first.
    double d_filled = 0.5;
    double d_sum = 0;
};

} // namespace

StagePtr<float, Sample> modulator_stage(const Signal& signal)
{
    if (!signal.sample_rate || !signal.symbol_rate) {
        throw ArgumentError("a transmitter needs sample_rate and symbol_rate");
    }
    const double rate = checked_rate(*signal.sample_rate);
    require_fit(signal, rate);
    const double pulse_rate =
        checked_rate(*signal.symbol_rate) * (signal.biphase ? 2 : 1);
    if (rate / pulse_rate > 1e6) {
        throw ArgumentError("sample_rate is over a million times symbol_rate");
    }
    return std::make_unique<Modulator>(signal, rate, pulse_rate);
}

} // namespace gr::deepspace
