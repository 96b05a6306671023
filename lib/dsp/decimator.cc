// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/decimator.h"
#include "core/fourier.h"
#include "dsp/filter_bank.h"

#include <cmath>

namespace gr::deepspace {
namespace {

constexpr size_t fewest_channels_to_share = 6;
constexpr int64_t fewest_outputs = 128;
constexpr int64_t usual_block = 16384;
constexpr double longest_block_seconds = 0.02;
//! With more, the filter would leave the fastest cache.
constexpr int64_t largest_factor = 128;

} // namespace

Decimation Decimation::cheapest(double ratio, double least_ratio)
{
    // The costs are in processor cycles for each input sample.
    Decimation best;
    double least_cost = 10;
    for (int64_t factor = 4; factor <= largest_factor; factor *= 2) {
        const double oversampling = 1 / (ratio * static_cast<double>(factor));
        // Each of these lengths rejects aliases by 88 dB or more.
        const int64_t reach = oversampling >= 16 ? 3 : oversampling >= 4 ? 4 : 6;
        const double cost =
            0.28 * static_cast<double>(reach) + 15 / static_cast<double>(factor);
        if (oversampling >= 2 && least_ratio * static_cast<double>(factor) <= 1 &&
            cost < least_cost) {
            best = { factor, reach };
            least_cost = cost;
        }
    }
    return best;
}

Decimator::Decimator(Decimation decimation,
                     double input_rate,
                     const std::vector<HeldSamples*>& outputs)
    : d_factor(decimation.factor),
      d_reach(decimation.reach),
      d_shares_transform(d_factor > 1 && outputs.size() >= fewest_channels_to_share),
      d_outputs(fewest_outputs)
{
    while (d_outputs * d_factor < usual_block &&
           static_cast<double>(2 * d_outputs * d_factor) <
               longest_block_seconds * input_rate) {
        d_outputs *= 2;
    }
    d_length = (d_outputs - 2 * d_reach) * d_factor;
    for (HeldSamples* output : outputs) {
        d_channels.emplace_back().output = output;
    }
    d_made.resize(d_outputs);
    if (d_factor == 1) {
        return;
    }
    const int64_t size = d_outputs * d_factor;
    const int64_t half = d_reach * d_factor;
    std::vector<float> taps = kaiser_low_pass(
        1, 0.5 / static_cast<double>(d_factor), half - 1, d_reach == 3 ? 8.8 : 9.3);
    taps.insert(taps.begin(), 0);
    d_padded.resize(size);
    d_spectrum.resize(size);
    for (int64_t tap = 0; tap < 2 * half; ++tap) {
        d_doubled_taps.insert(d_doubled_taps.end(), 2, taps[tap]);
        d_spectrum[(tap - half) & (size - 1)] = taps[tap] / static_cast<float>(size);
    }
    if (d_shares_transform) {
        d_folded.resize(d_outputs);
        transform(d_spectrum);
        for (int64_t bin = -d_outputs; bin < d_outputs; ++bin) {
            d_response.push_back(d_spectrum[bin & (size - 1)].real());
        }
    }
}

void Decimator::tune(size_t channel, const SamplePhase& phase, bool is_silent)
{
    d_channels[channel].phase = phase;
    d_channels[channel].origin = d_next;
    d_channels[channel].is_silent = is_silent;
}

int64_t Decimator::settled() const
{
    return d_factor == 1 ? d_next : d_waiting / d_factor - d_reach + 1;
}

void Decimator::pass_through(const Sample* samples, size_t count)
{
    for (const Channel& channel : d_channels) {
        if (channel.phase) {
            d_made.resize(count);
            mix(samples,
                count,
                about(*channel.phase, d_next - channel.origin),
                d_made.data());
        }
        if (!channel.is_silent) {
            channel.output->add(d_next, channel.phase ? d_made.data() : samples, count);
        }
    }
    d_waiting = d_next += static_cast<int64_t>(count);
}

void Decimator::push(const Sample* samples, size_t count)
{
    if (d_factor == 1) {
        pass_through(samples, count);
        return;
    }
    while (count > 0) {
        const int64_t place = d_next - d_block;
        const int64_t taken = std::min(static_cast<int64_t>(count), d_length - place);
        d_next += taken;
        if (taken == d_length && !d_shares_transform) {
            filter(samples);
        } else {
            std::copy_n(samples, taken, &d_padded[d_reach * d_factor + place]);
        }
        samples += taken;
        count -= taken;
        if (d_next == d_block + d_length) {
            flush();
            d_block = d_next;
        }
    }
}

void Decimator::flush()
{
    if (d_waiting < d_next) {
        Sample* block = &d_padded[d_reach * d_factor];
        // What is left of an earlier block, or of an earlier tuning, must not count.
        std::fill(block, block + (d_waiting - d_block), Sample{});
        std::fill(block + (d_next - d_block), block + d_length, Sample{});
        filter(block);
    }
}

void Decimator::filter(const Sample* block)
{
    if (d_shares_transform) {
        transform(d_padded, d_spectrum);
    }
    // After a change of tuning within a block, its earlier outputs have been handed on
    // already.
    const int64_t skipped = (d_waiting - d_block) / d_factor + 1;
    for (const Channel& channel : d_channels) {
        if (!channel.is_silent) {
            d_shares_transform ? filter_spectrum(channel)
                               : filter_directly(channel, block);
            channel.output->add(d_block / d_factor - d_reach + skipped,
                                &d_made[skipped],
                                d_made.size() - skipped);
        }
    }
    d_waiting = d_next;
}

void Decimator::filter_directly(const Channel& channel, const Sample* block)
{
    if (channel.phase) {
        d_mixed.resize(d_length);
        mix(block,
            d_length,
            about(*channel.phase, d_block - channel.origin),
            d_mixed.data());
        block = d_mixed.data();
    }
    decimate_rows(block, d_length / d_factor, d_factor, d_doubled_taps, &d_made[1]);
}

//! Folding the bins decimates. They are stored in reverse, so that the forward transform
//! inverts.
void Decimator::filter_spectrum(const Channel& channel)
{
    const SamplePhase phase = channel.phase.value_or(SamplePhase{});
    const double frequency = about(phase, (d_waiting + d_next) / 2 - channel.origin)[1];
    const auto size = static_cast<int64_t>(d_spectrum.size());
    const int64_t centre =
        std::llround(std::remainder(frequency, 1.0) * static_cast<double>(size));
    for (int64_t offset = 0; offset < d_outputs; ++offset) {
        const int64_t bin = centre + offset;
        d_folded[-bin & (d_outputs - 1)] =
            d_spectrum[bin & (size - 1)] * d_response[d_outputs + offset] +
            d_spectrum[(bin - d_outputs) & (size - 1)] * d_response[offset];
    }
    transform(d_folded, d_made);
    const int64_t first = d_block - d_reach * d_factor - channel.origin;
    mix(d_made.data(),
        d_made.size(),
        with_stride(about(phase, first), d_factor),
        d_made.data());
}

} // namespace gr::deepspace
