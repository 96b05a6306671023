// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/carrier_tracker.h"
#include "receiver/tracking.h"

#include <numeric>

namespace gr::deepspace {
namespace {

constexpr double tracking_loop_snr = 100;
constexpr double acquiring_loop_snr = 12;
//! Bandwidth times the time between corrections, and times a look.
constexpr double update_share = 0.02;
constexpr double look_share = 4;
//! In a look that can be judged.
constexpr double least_updates = 32;
//! Looks with no lock after which the loop is opened, lest noise carry it away.
constexpr int patience = 4;
//! What is left of the detector's gain once the data's estimate is taken off.
constexpr double cancelled_gain = 0.45;

//! In Hz. A wider loop would follow the data.
double ceiling_of(const Signal& signal, double rate)
{
    double ceiling = std::min(1000.0, rate / 200);
    if (signal.modulation == Modulation::subcarrier) {
        ceiling = std::min(ceiling, signal.subcarrier / 50);
    } else if (signal.symbol_rate) {
        ceiling = std::min(ceiling, *signal.symbol_rate / (signal.biphase ? 50 : 300));
    }
    return ceiling;
}

} // namespace

CarrierTracker::CarrierTracker(const Signal& signal, const Loops& loops, double rate)
    : d_rate(rate),
      d_order(loops.carrier_order),
      d_given(loops.carrier ? std::optional(*loops.carrier / rate) : std::nullopt),
      d_ceiling(ceiling_of(signal, rate) / rate),
      d_failures(patience)
{
    d_loop.frequency = signal.carrier_offset.value_or(0) / rate;
    // A loop that is as fast as the symbols cannot be kept clear of them.
    if (signal.modulation == Modulation::direct && !signal.biphase &&
        signal.symbol_rate && loops.carrier.value_or(0) < *signal.symbol_rate / 4) {
        d_recent.resize(
            std::clamp<int64_t>(to_count(rate / *signal.symbol_rate), 1, most_window));
    }
}

void CarrierTracker::start(const Start& found)
{
    d_position = to_count(found.position);
    d_loop = { found.phase - found.frequency / 2, found.frequency, 0 };
    d_amplitude = found.amplitude;
    d_cn0 = found.cn0;
    d_age = found.window / 2;
    d_failures = 0;
}

double CarrierTracker::widest() const
{
    return std::max(d_given.value_or(0),
                    std::min((d_recent.empty() ? 8 : 2) * d_ceiling, 0.02));
}

double CarrierTracker::tracking_bandwidth() const
{
    const double floor = std::min(1 / d_rate, d_cn0 / (2 * acquiring_loop_snr));
    return d_given.value_or(
        std::min(std::max(d_cn0 / tracking_loop_snr, floor), d_ceiling));
}

double CarrierTracker::bandwidth() const
{
    if (d_failures >= patience) {
        return d_ceiling;
    }
    return std::max(tracking_bandwidth(),
                    std::min({ narrowing(d_age), widest(), d_cn0 / acquiring_loop_snr }));
}

double CarrierTracker::span() const
{
    return std::floor(std::clamp<double>(look_share / bandwidth(), 256, most_window));
}

void CarrierTracker::reverse(double end)
{
    d_position = to_count(end) - d_position;
    d_loop.frequency = -d_loop.frequency;
    d_sense = -d_sense;
}

std::complex<double>
CarrierTracker::turn(const Sample* samples, size_t count, Sample* out) const
{
    const double frequency =
        d_loop.frequency + d_loop.drift * static_cast<double>(count) / 2;
    const uint64_t step = Oscillator::fixed(frequency);
    uint64_t phase = Oscillator::fixed(d_loop.phase + frequency / 2);
    const Oscillator& oscillator = *d_oscillator;
    Pair sum{};
    for (size_t at = 0; at < count; ++at, phase += step) {
        const Pair turned = times(pair_of(samples[at]), oscillator(phase));
        std::memcpy(static_cast<void*>(out + at), &turned, sizeof turned);
        sum += turned;
    }
    return sample_of(sum);
}

// NRZ data reaches down to 0 Hz, and a loop that followed it would lose half a decibel.
// The sign of the mean over a symbol rebuilds the data with no need of its clock.
double CarrierTracker::data_in(const Sample* turned, size_t count, Sums& sums)
{
    const size_t size = d_recent.size();
    const auto* const values = reinterpret_cast<const float*>(turned) + 1;
    float sum = std::accumulate(d_recent.begin(), d_recent.end(), 0.0F);
    float signs = 0;
    float agreement = 0;
    const auto add = [&](size_t at, float oldest, float middle) {
        sum += values[2 * at] - oldest;
        const float sign = std::copysign(1.0F, sum);
        signs += sign;
        agreement += sign * middle;
    };
    const size_t half = size / 2;
    const size_t early = std::min(size, count);
    for (size_t at = 0; at < early; ++at) {
        add(at,
            d_recent[at],
            at < half ? d_recent[size - half + at] : values[2 * (at - half)]);
    }
    for (size_t at = early; at < count; ++at) {
        add(at, values[2 * (at - size)], values[2 * (at - half)]);
    }
    d_recent.erase(d_recent.begin(), d_recent.begin() + static_cast<ptrdiff_t>(early));
    for (size_t at = count - early; at < count; ++at) {
        d_recent.push_back(values[2 * at]);
    }
    sums.data += agreement / static_cast<double>(count);
    return d_data_amplitude * signs;
}

Look CarrierTracker::run(const std::vector<Sample>& samples,
                         double until,
                         std::vector<Sample>& out)
{
    const int64_t count =
        std::clamp<int64_t>(to_count(until) - d_position, 0, to_count(span()));
    Look look{ position(),
               position() + static_cast<double>(count),
               static_cast<size_t>(count),
               {} };
    const double width = bandwidth();
    const int64_t block =
        std::max<int64_t>(to_count(std::min(update_share / width, span() / 64)), 1);
    const double gain =
        d_failures < patience
            ? 1 / (d_amplitude * (d_data_amplitude > 0 ? cancelled_gain : 1))
            : 0;
    out.resize(out.size() + count);
    Sample* const turned = out.data() + out.size() - count;
    const double first_phase = d_loop.phase -= std::floor(d_loop.phase);
    Sums sums;
    double before = 0;
    for (int64_t done = 0; done < count; done += block) {
        const int64_t size = std::min(block, count - done);
        const auto time = static_cast<double>(size);
        const std::complex<double> sum =
            turn(&samples[d_position + done], size, turned + done);
        const double data = d_recent.empty() ? 0 : data_in(turned + done, size, sums);
        const double error = std::clamp((sum.imag() - data) / time * gain, -8.0, 8.0);
        d_loop.follow(error / (2 * M_PI), time, bandwidth(), d_order);
        d_age += time;
        if (const double level = sum.real() / time; size == block) {
            sums.changes_squared += sums.updates++ > 0 ? std::pow(level - before, 2) : 0;
            sums.level += level;
            sums.level_squared += level * level;
            before = level;
        }
    }
    d_position += count;
    look.status.of_carrier = true;
    look.status.locked = judge(sums, static_cast<double>(block));
    const double mean = (d_loop.phase - first_phase) / (look.end - look.first);
    look.status.residual_hz =
        d_sense * (sums.updates < least_updates ? d_loop.frequency : mean) * d_rate;
    look.status.cn0_dbhz = 10 * std::log10(d_cn0 * d_rate);
    look.status.bandwidth_hz = width * d_rate;
    return look;
}

bool CarrierTracker::judge(const Sums& sums, double block)
{
    if (sums.updates < least_updates || d_failures >= patience) {
        return d_failures == 0;
    }
    const double level = sums.level / sums.updates;
    const double spread =
        std::max(sums.level_squared / sums.updates - level * level, 0.0);
    if (!(level > 5 * std::sqrt(spread / sums.updates))) {
        d_loop.drift = ++d_failures < patience ? d_loop.drift : 0;
        return false;
    }
    d_failures = 0;
    // The data is all in quadrature, so what changes in phase with the carrier is noise.
    const double noise =
        std::max(sums.changes_squared / (sums.updates - 1) / 2, 1e-12 * level * level);
    const double weight = std::clamp(block * sums.updates / d_age, 0.25, 1.0);
    d_amplitude += (level - d_amplitude) * std::max(weight, 0.5);
    d_cn0 *= std::pow(level * level / (2 * noise * block) / d_cn0, weight);
    const double data = sums.data / sums.updates;
    const bool visible =
        data * data * static_cast<double>(d_recent.size()) > 1.3 * noise * block;
    d_data_amplitude = visible ? std::max(data, 0.0) : 0;
    return true;
}

} // namespace gr::deepspace
