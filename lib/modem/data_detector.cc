// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/data_detector.h"
#include "core/rate.h"
#include "modem/limits.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace gr::deepspace {
namespace {

constexpr double least_pulses = 48;
//! How far the arms' energies must differ, as a share of their sum, times the root of the
//! pulses. For noise that has a standard deviation of about 1.2.
constexpr double detection = 5.5;
//! Data has at least this share of the line's power, and a spur's own phase noise has
//! less.
constexpr double least_data_share = 0.01;
//! The longest look, over one that is enough at the code's threshold.
constexpr double longest_look = 8;

//! Returns the pulses in which data at the code's threshold gives twice the detection.
double enough_pulses(const Signal& signal)
{
    const double snr = std::pow(10, std::min(signal.threshold_es_n0_db, -1.0) / 10);
    return std::pow(2 * detection * (1 + 2 / snr), 2);
}

} // namespace

DataDetector::DataDetector(const BinarySignal& signal, double rate)
    : d_step(Oscillator::fixed(signal.subcarrier / rate)),
      d_pulse_samples(std::clamp<int64_t>(
          to_count(rate / signal.symbol_rate.value_or(rate) / (signal.biphase ? 2 : 1)),
          1,
          most_window)),
      d_enough_pulses(enough_pulses(signal)),
      d_most_pulses(longest_look * d_enough_pulses),
      d_rest(signal.symbol_rate ? 0 : std::numeric_limits<size_t>::max()),
      d_has_data(!signal.symbol_rate)
{
}

void DataDetector::wait_for(double samples)
{
    d_withheld_pulses = std::min(samples / static_cast<double>(d_pulse_samples),
                                 longest_look * d_enough_pulses / 2);
}

void DataDetector::add(const Sample* samples, size_t count, double amplitude)
{
    const auto line = static_cast<float>(amplitude);
    for (size_t at = 0; at < count;) {
        if (const size_t passed = std::min(d_rest, count - at); passed > 0) {
            d_rest -= passed;
            at += passed;
            continue;
        }
        const size_t end = std::min(count, at + d_pulse_samples - d_summed);
        d_summed += end - at;
        for (; at < end; ++at, d_phase += d_step) {
            const Pair subcarrier = (*d_oscillator)(d_phase);
            d_sums[0] += (samples[at].real() - line) * subcarrier;
            d_sums[1] += samples[at].imag() * subcarrier;
        }
        if (d_summed == d_pulse_samples) {
            end_pulse(amplitude);
        }
    }
}

bool DataDetector::Evidence::stands_out(double threshold) const
{
    return pulses >= least_pulses && (energies[1] - energies[0]) * std::sqrt(pulses) >
                                         threshold * (energies[0] + energies[1]);
}

void DataDetector::compare_with(const DataDetector& other)
{
    for (const Evidence& evidence : { d_brief, d_long }) {
        d_has_data = d_has_data || (evidence.stands_out(detection / 2) &&
                                    evidence.excess() > other.d_excess / 3);
    }
}

// Changes from pulse to pulse are measured, so that a slow wander counts for little.
void DataDetector::end_pulse(double amplitude)
{
    for (Evidence* evidence : { &d_brief, &d_long }) {
        for (size_t arm = 0; arm < 2; ++arm) {
            evidence->energies[arm] += std::norm(
                std::complex<double>(sample_of(d_sums[arm] - d_last_sums[arm])));
        }
        ++evidence->pulses;
    }
    d_last_sums = std::exchange(d_sums, {});
    const double line = amplitude * static_cast<double>(std::exchange(d_summed, 0));
    d_seems_to_have_data = false;
    for (const Evidence* evidence : { &d_brief, &d_long }) {
        if (evidence->stands_out(detection) &&
            evidence->excess() > least_data_share * line * line) {
            d_seems_to_have_data = true;
            d_excess = evidence->excess();
        }
    }
    if (--d_withheld_pulses > 0) {
        return;
    }
    if (d_seems_to_have_data) {
        // Weak data takes longer to show, so it is given longer to show again.
        d_most_pulses = std::clamp(longest_look * d_long.pulses,
                                   d_enough_pulses,
                                   longest_look * d_enough_pulses);
        d_rest = to_count(d_most_pulses) * d_pulse_samples;
        d_has_data = true;
        d_brief = d_long = {};
        d_last_sums = {};
    }
    if (d_brief.pulses >= d_enough_pulses) {
        d_has_waited = true;
        d_brief = {};
    }
    if (d_long.pulses >= d_most_pulses) {
        d_has_data = false;
        d_most_pulses = longest_look * d_enough_pulses;
        d_long = {};
    }
}

} // namespace gr::deepspace
