// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/filter_bank.h"

#include <gnuradio/filter/firdes.h>
#include <algorithm>

namespace gr::deepspace {
namespace {

//! The filter phases in one sample of the lower rate. Linear interpolation between them
//! errs by under 1e-4.
constexpr int64_t fineness = 128;
// A Kaiser window for 80 dB, with the band flat to 0.4 of the lower rate and gone by 0.5.
constexpr double bank_beta = 8.1;
constexpr double bank_cutoff = 0.45;
constexpr double reach_at_lower_rate = 26.5;

} // namespace

std::vector<float>
kaiser_low_pass(double rate, double cutoff, int64_t half_length, double beta)
{
    // firdes takes the length from the transition width: attenuation x rate / (22 x
    // width).
    const double width = 80 * rate / (22 * (2 * static_cast<double>(half_length) + 0.5));
    return gr::filter::firdes::low_pass_2(
        rate, rate, cutoff, width, 80, gr::fft::window::WIN_KAISER, beta);
}

FilterBank::FilterBank(int64_t up, int64_t down)
{
    const double narrowing =
        std::min(1.0, static_cast<double>(up) / static_cast<double>(down));
    auto phases = static_cast<int64_t>(std::ceil(fineness * narrowing));
    // With a multiple of `up`, samples on the input's own grid need one phase and not
    // two.
    phases = up <= 4 * phases ? (phases + up - 1) / up * up : phases;
    d_reach = static_cast<int64_t>(std::ceil(reach_at_lower_rate / narrowing));

    const std::vector<float> taps = kaiser_low_pass(static_cast<double>(phases),
                                                    bank_cutoff * narrowing,
                                                    (d_reach - 1) * phases,
                                                    bank_beta);
    const auto centre = static_cast<int64_t>(taps.size() / 2);
    d_phases.reserve(phases + 1);
    for (int64_t phase = 0; phase <= phases; ++phase) {
        // The first tap meets the earliest sample, which is `reach` behind.
        Taps own((2 * d_reach / tap_multiple + 1) * tap_multiple);
        for (int64_t tap = 0; tap <= 2 * d_reach; ++tap) {
            const int64_t from_centre = (d_reach - tap) * phases + phase;
            own[tap] = std::abs(from_centre) <= centre ? taps[centre + from_centre] : 0;
        }
        d_phases.push_back(std::move(own));
    }
}

const std::vector<Sample>&
FilterBank::at(Parts sample, double fraction, size_t stride, size_t count)
{
    const double place = fraction * static_cast<double>(d_phases.size() - 1);
    const size_t phase = std::min(static_cast<size_t>(place + 1e-6), d_phases.size() - 2);
    const auto share = static_cast<float>(place - static_cast<double>(phase));
    d_values.resize(count);
    correlate_strided(sample + -d_reach, d_phases[phase], stride, count, d_values.data());
    if (share >= 1e-6F) {
        d_next_phase.resize(count);
        correlate_strided(
            sample + -d_reach, d_phases[phase + 1], stride, count, d_next_phase.data());
        for (size_t n = 0; n < count; ++n) {
            d_values[n] += share * (d_next_phase[n] - d_values[n]);
        }
    }
    return d_values;
}

} // namespace gr::deepspace
