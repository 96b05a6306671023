// SPDX-License-Identifier: GPL-3.0-or-later

// Phase modulation that leaves a residual carrier: PCM/PM, and PCM/PSK/PM with its
// subcarrier. DSN 810-005, module 212, describes both.

#include "modem/block_sums.h"
#include "modem/carrier_search.h"
#include "modem/modulations.h"
#include "modem/pulse_modulator.h"
#include "modem/symbol_search.h"
#include "modem/tracking.h"

namespace gr::deepspace {
namespace {

//! Moves the carrier's phase by the modulation index, times any subcarrier, times the
//! data.
class PhaseKeying
{
public:
    explicit PhaseKeying(const Signal& signal)
        : d_index(signal.modulation_index),
          d_square(signal.square_subcarrier),
          d_cycles(signal.subcarrier / signal.sample_rate.value_or(1)),
          d_subcarrier(d_square ? Oscillator::square(d_cycles) : Oscillator::sine()),
          d_step(Oscillator::fixed(d_cycles))
    {
    }

    Sample operator()(double level)
    {
        double angle = d_index;
        if (d_cycles > 0) {
            const double wave =
                (*d_subcarrier)(std::exchange(d_phase, d_phase + d_step))[0];
            if (d_square) {
                level *= wave * d_subcarrier->height();
            } else {
                angle *= wave;
            }
        }
        if (std::exchange(d_angle, angle) != angle) {
            d_phasor = std::polar(1.0F, static_cast<float>(angle));
        }
        return { d_phasor.real(), d_phasor.imag() * static_cast<float>(level) };
    }

private:
    const double d_index;
    const bool d_square;
    //! The subcarrier's frequency in cycles per sample; 0 if there is none.
    const double d_cycles;
    const std::shared_ptr<const Oscillator> d_subcarrier;
    const uint64_t d_step;
    //! It starts a quarter of a cycle back, so that the subcarrier begins as a sine does.
    uint64_t d_phase = Oscillator::fixed(-0.25);
    double d_angle = 0;
    Sample d_phasor = 1;
};

class ResidualCarrier final : public ModulationScheme
{
public:
    using ModulationScheme::ModulationScheme;

    PowerSplit power_split(const Signal& signal) const override
    {
        const double index = signal.modulation_index;
        if (traits.has_subcarrier && !signal.square_subcarrier) {
            // Only the first harmonic of a sine subcarrier is demodulated.
            return { std::pow(std::cyl_bessel_j(0, index), 2),
                     2 * std::pow(std::cyl_bessel_j(1, index), 2) };
        }
        return { std::pow(std::cos(index), 2), std::pow(std::sin(index), 2) };
    }

    StagePtr<float, Sample> modulator(const Signal& signal) const override
    {
        return std::make_unique<PulseModulator<PhaseKeying>>(binary(signal));
    }

    StagePtr<Sample, Sample> carrier_tracker(const Signal& signal,
                                             const Loops& loops,
                                             const StatusListener& report) const override
    {
        return std::make_unique<Tracking<CarrierSearch>>(binary(signal), loops, report);
    }

    StagePtr<Sample, float> demodulator(const Signal& signal,
                                        const Loops& loops,
                                        const StatusListener& report) const override
    {
        // The tracker before it has moved the carrier to 0 Hz.
        BinarySignal tracked = binary(signal);
        tracked.carrier_offset = std::nullopt;
        BinarySignal summed = tracked;
        if (signal.sample_rate) {
            require_fit(summed, checked_rate(*signal.sample_rate));
        }
        summed.sample_rate = std::nullopt;
        Loops data_loops = loops;
        data_loops.carrier_bandwidth = std::nullopt;
        return std::make_unique<BlockSums>(
            tracked,
            std::make_unique<Tracking<SymbolSearch>>(summed, data_loops, report));
    }

private:
    BinarySignal binary(const Signal& signal) const
    {
        return { signal,
                 traits.has_subcarrier ? DataPath::on_subcarrier
                                       : DataPath::in_quadrature };
    }
};

} // namespace

const ModulationScheme& pcm_pm_scheme()
{
    static const ResidualCarrier scheme(
        { "pcm/pm", "the data is directly on a residual carrier", true, false });
    return scheme;
}

const ModulationScheme& pcm_psk_pm_scheme()
{
    static const ResidualCarrier scheme(
        { "pcm/psk/pm",
          "the data is on a subcarrier of a residual carrier",
          true,
          true });
    return scheme;
}

} // namespace gr::deepspace
