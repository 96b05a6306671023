// SPDX-License-Identifier: GPL-3.0-or-later

#include "modem/spike.h"
#include "core/rate.h"
#include "modem/limits.h"
#include "modem/quad.h"
#include "modem/spectrum.h"

#include <algorithm>

namespace gr::deepspace {
namespace {

//! A fit spans so many seconds, within these limits in pulses. A shorter one would take
//! away data, and a longer one would not follow the wander.
constexpr double fit_seconds = 0.5;
constexpr double least_pulses = 256;
constexpr double most_pulses = 16384;
constexpr int64_t fit_blocks = 32;
constexpr int64_t half_fit = fit_blocks / 2;
//! Where the fit's response has fallen to a few percent, in cycles in its span.
constexpr double fit_cycles = 3.5;
//! The line's power over the median of the spectrum around it.
constexpr double detection = 16;
//! The blocks between two tests for a line, and the fewest that can be tested.
constexpr int64_t test_stride = 4;
constexpr size_t least_blocks = 8;
constexpr int64_t most_pulses_of_block = 32;

std::complex<double> sum_of(const Sample* samples, int64_t count)
{
    Quad even{};
    Quad odd{};
    int64_t at = 0;
    for (; at + 4 <= count; at += 4) {
        even += quad_at(samples + at);
        odd += quad_at(samples + at + 2);
    }
    even += odd;
    Sample sum(even[0] + even[2], even[1] + even[3]);
    for (; at < count; ++at) {
        sum += samples[at];
    }
    return sum;
}

//! \p ramp is a level and its slope, and the first sample lies at \p place on it.
void subtract_ramp(
    Sample* samples, int count, std::array<Sample, 2> ramp, int place, int sense)
{
    for (int at = 0; at < count; ++at, place += sense) {
        samples[at] -= ramp[0] + ramp[1] * static_cast<float>(place);
    }
}

} // namespace

Spike::Spike(double rate, double pulse, int64_t first) : d_first(first), d_known(first)
{
    const double span = std::min<double>(
        std::clamp(fit_seconds * rate, least_pulses * pulse, most_pulses * pulse),
        most_window);
    d_block = std::max<int64_t>(to_count(span / fit_blocks), 1);
    d_pulse = std::clamp<int64_t>(to_count(pulse), 1, d_block);
}

double Spike::reach() const { return static_cast<double>(half_fit * d_block); }

double Spike::width() const { return d_block > 0 ? fit_cycles / (2 * reach()) : 0; }

Spike::Block Spike::block_of(const Sample* samples) const
{
    Block block;
    const int64_t pulses = std::min(d_block / d_pulse, most_pulses_of_block);
    for (int64_t at = 0; at < pulses; ++at) {
        const std::complex<double> value =
            sum_of(samples + at * d_pulse, d_pulse) / static_cast<double>(d_pulse);
        const double power = value.real() * value.real() + value.imag() * value.imag();
        block.sum += value;
        block.squares += value * value;
        block.power += power;
        block.cubes += power * value;
    }
    block.pulses = static_cast<double>(pulses);
    block.mean = (block.sum * static_cast<double>(d_pulse) +
                  sum_of(samples + pulses * d_pulse, d_block - pulses * d_pulse)) /
                 static_cast<double>(d_block);
    return block;
}

void Spike::measure(const std::vector<Sample>& samples, int64_t base, bool ending)
{
    const int64_t end = base + static_cast<int64_t>(samples.size());
    if (d_block == 0) {
        d_known = end;
        return;
    }
    while (d_first + (d_block_count + 1) * d_block <= end) {
        d_blocks.push_back(
            block_of(&samples[d_first + d_block_count++ * d_block - base]));
        if (d_blocks.size() > fit_blocks) {
            d_blocks.pop_front();
        }
        while (d_block_count >= std::max(d_level_count + half_fit, fit_blocks)) {
            add_level();
        }
    }
    while (ending && d_level_count < d_block_count + 2) {
        add_level();
    }
    d_known = ending ? end : d_first + std::max<int64_t>(d_level_count - 1, 0) * d_block;
}

void Spike::add_level()
{
    if (d_level_count % test_stride == 0) {
        d_is_present = d_blocks.size() >= least_blocks && stands_out() &&
                       !is_bias_of_data(fit_blocks) && !is_bias_of_data(fit_blocks / 8);
    }
    const int64_t dropped = d_block_count - static_cast<int64_t>(d_blocks.size());
    d_levels.push_back(d_is_present ? fitted(d_level_count - dropped) : Sample());
    ++d_level_count;
}

bool Spike::stands_out() const
{
    std::vector<Sample> means(
        power_of_two_from(static_cast<double>(d_blocks.size() + 1)) / 2);
    for (size_t at = 0; at < means.size(); ++at) {
        means[at] = Sample(d_blocks[at].mean);
    }
    std::vector<double> powers;
    powers.reserve(means.size());
    for (const Sample bin : windowed_transform(means.data(), means.size())) {
        powers.push_back(std::norm(std::complex<double>(bin)));
    }
    return std::max({ powers.back(), powers[0], powers[1] }) >
           detection * noise_floor(powers);
}

// Data at 0 Hz with more of one symbol than of the other has a mean too. But its rarer
// symbol then lies across the origin, which skews the pulses that way. A spike moves all
// the pulses alike. The skew is measured in groups of so many blocks: a long group holds
// long runs of one symbol, and a short one bears a carrier that turns.
bool Spike::is_bias_of_data(size_t group) const
{
    // Each is a sum over the pulses.
    double pulses = 0;
    double size = 0;
    double variance = 0;
    double skew = 0;
    for (size_t first = 0; first < d_blocks.size(); first += group) {
        Block all;
        for (size_t at = first; at < std::min(first + group, d_blocks.size()); ++at) {
            const Block& block = d_blocks[at];
            if (block.is_silent()) {
                return false;
            }
            all.pulses += block.pulses;
            all.sum += block.sum;
            all.squares += block.squares;
            all.power += block.power;
            all.cubes += block.cubes;
        }
        const std::complex<double> mean = all.sum / all.pulses;
        const double spread = all.power - all.pulses * std::norm(mean);
        const std::complex<double> third =
            all.cubes - std::conj(mean) * all.squares - 2 * spread * mean;
        pulses += all.pulses;
        size += std::abs(all.sum);
        variance += spread;
        skew -= std::real(third * std::conj(mean)) / std::abs(mean);
    }
    const bool is_significant = skew * pulses > 3 * std::pow(variance, 1.5);
    return is_significant && skew * pulses > variance * size / 4;
}

//! A block beside a silent one may be partly silent.
bool Spike::is_clear_of_silence(size_t block) const
{
    return !d_blocks[block].is_silent() &&
           !d_blocks[std::max<size_t>(block, 1) - 1].is_silent() &&
           !d_blocks[std::min(block + 1, d_blocks.size() - 1)].is_silent();
}

//! Returns the level at the start of one of the blocks that are kept, or after them.
Sample Spike::fitted(int64_t edge) const
{
    std::array<double, 5> moments{};
    std::array<std::complex<double>, 3> sums{};
    size_t used = 0;
    for (size_t at = 0; at < d_blocks.size(); ++at) {
        const double time =
            (static_cast<double>(at) + 0.5 - static_cast<double>(edge)) / half_fit;
        if (std::abs(time) >= 1 || !is_clear_of_silence(at)) {
            continue;
        }
        ++used;
        double term = std::pow(1 - time * time, 2);
        for (size_t order = 0; order < moments.size(); ++order, term *= time) {
            moments[order] += term;
            if (order < sums.size()) {
                sums[order] += term * d_blocks[at].mean;
            }
        }
    }
    // A parabola through few blocks would be mostly noise beyond them.
    if (used < half_fit - 2) {
        return used > 0 ? Sample(sums[0] / moments[0]) : Sample();
    }
    // Cramer's rule gives the constant term.
    const double first = moments[2] * moments[4] - moments[3] * moments[3];
    const double second = moments[2] * moments[3] - moments[1] * moments[4];
    const double third = moments[1] * moments[3] - moments[2] * moments[2];
    return Sample((first * sums[0] + second * sums[1] + third * sums[2]) /
                  (first * moments[0] + second * moments[1] + third * moments[2]));
}

void Spike::forget_before(int64_t index)
{
    const int64_t kept =
        d_block > 0 ? d_level_count - (index - d_first) / d_block + half_fit + 1 : 0;
    while (static_cast<int64_t>(d_levels.size()) > std::max<int64_t>(kept, 1)) {
        d_levels.pop_front();
    }
}

Sample Spike::level_of(int64_t edge) const
{
    const auto size = static_cast<int64_t>(d_levels.size());
    return d_levels[std::clamp<int64_t>(edge - d_level_count + size, 0, size - 1)];
}

Sample Spike::level_at(int64_t index) const
{
    return d_levels.empty() ? Sample() : level_of((index - d_first) / d_block);
}

bool Spike::is_within(int64_t first, int64_t end) const
{
    for (int64_t index = first; !d_levels.empty() && index < end + d_block;
         index += d_block) {
        if (level_at(index) != Sample()) {
            return true;
        }
    }
    return false;
}

void Spike::subtract(Sample* samples, int64_t count, int64_t index, int sense) const
{
    while (count > 0 && !d_levels.empty()) {
        const int64_t place = std::max<int64_t>(index - d_first, 0);
        const int64_t within = place % d_block;
        const int64_t size = std::min(count, sense > 0 ? d_block - within : within + 1);
        const Sample before = level_of(place / d_block);
        const Sample after = level_of(place / d_block + 1);
        const Sample slope = (after - before) / static_cast<float>(d_block);
        if (before != Sample() || after != Sample()) {
            subtract_ramp(samples,
                          static_cast<int>(size),
                          { before, slope },
                          static_cast<int>(within),
                          sense);
        }
        samples += size;
        count -= size;
        index += sense * size;
    }
}

} // namespace gr::deepspace
