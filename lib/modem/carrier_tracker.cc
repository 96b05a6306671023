// SPDX-License-Identifier: GPL-3.0-or-later

#include "modem/carrier_tracker.h"
#include "core/rate.h"
#include "modem/limits.h"
#include "modem/modulations.h"

#include <algorithm>
#include <numeric>

namespace gr::deepspace {
namespace {

constexpr double tracking_loop_snr = 100;
constexpr double acquiring_loop_snr = 12;
//! Phase noise may widen the loop to so many times its usual limit.
constexpr double most_widening = 8;
//! The loop bandwidth times the time between corrections; and the same times the length
//! of an interval without lock.
constexpr double update_share = 0.02;
constexpr double interval_share = 4;
//! The carrier's energy in an interval, over the noise density. The lock detector then
//! stands 15 standard deviations above noise.
constexpr double interval_energy = 110;
//! The fewest loop updates in an interval for which the lock is tested.
constexpr double least_updates = 32;
//! What is left of the detector's gain once the data's estimate is taken off.
constexpr double cancelled_gain = 0.45;

double slowest_rate(const Signal& signal)
{
    const std::vector<double> rates = symbol_rates(signal);
    return *std::min_element(rates.begin(), rates.end());
}

double fastest_rate(const Signal& signal)
{
    const std::vector<double> rates = symbol_rates(signal);
    return *std::max_element(rates.begin(), rates.end());
}

//! Returns the upper limit of the automatic tracking bandwidth, in Hz. A wider loop would
//! follow the data.
double ceiling_of(const BinarySignal& signal, double rate)
{
    double ceiling = std::min(1000.0, rate / 200);
    if (signal.path == DataPath::on_subcarrier) {
        ceiling = std::min(ceiling, signal.subcarrier / 50);
    } else if (signal.symbol_rate) {
        ceiling = std::min(ceiling, slowest_rate(signal) / (signal.biphase ? 50 : 100));
    }
    return ceiling;
}

} // namespace

CarrierTracker::CarrierTracker(const BinarySignal& signal,
                               const Loops& loops,
                               double rate)
    : d_rate(rate),
      d_order(loops.carrier_order),
      d_given(loops.carrier_bandwidth ? std::optional(*loops.carrier_bandwidth / rate)
                                      : std::nullopt),
      d_ceiling(ceiling_of(signal, rate) / rate),
      d_widest(std::min(most_widening * d_ceiling, 0.02)),
      d_detector(signal, rate),
      d_least_span(
          std::max({ 256.0,
                     rate / 500,
                     signal.subcarrier > 0 ? 128 * rate / signal.subcarrier : 0 })),
      d_failures(patience)
{
    d_loop.frequency = signal.carrier_offset.value_or(0) / rate;
    // The data is cancelled only if the loop's bandwidth is under an eighth of the symbol
    // rate.
    if (signal.path == DataPath::in_quadrature && !signal.biphase && signal.symbol_rate &&
        loops.carrier_bandwidth.value_or(0) < *signal.symbol_rate / 8) {
        d_recent.resize(
            std::clamp<int64_t>(to_count(rate / fastest_rate(signal)), 1, most_window));
    }
}

void CarrierTracker::start(const Start& found, const std::vector<Sample>& window)
{
    if (!d_recent.empty()) {
        // Estimate the data's amplitude first, since the loop would lose lock before it
        // had learnt that by itself.
        std::vector<Sample> turned(window.size());
        d_loop = { found.phase - found.frequency * (found.position + 0.5),
                   found.frequency,
                   0 };
        derotate(window.data(), window.size(), turned.data());
        Sums sums;
        aided_error(turned.data(), turned.size(), sums);
        d_data_amplitude = sums.data;
        for (const Sample sample : turned) {
            d_noise += std::pow(sample.real() - found.amplitude, 2) / found.window;
        }
    }
    d_position = to_count(found.position);
    d_loop = { found.phase - found.frequency / 2,
               found.frequency,
               d_order == 3 ? found.drift : 0 };
    d_amplitude = found.amplitude;
    d_cn0 = found.cn0;
    d_age = found.window / 2;
    d_widening.begin_at(20 * found.width);
    d_failures = 0;
}

void CarrierTracker::begin_near(const Spike& spike, Sample level)
{
    d_avoidance.begin_near(spike, level);
    doubt();
    d_detector.wait_for(2 * spike.reach());
}

void CarrierTracker::set_loops(const Loops& loops)
{
    d_given = loops.carrier_bandwidth ? std::optional(*loops.carrier_bandwidth / d_rate)
                                      : std::nullopt;
}

double CarrierTracker::widest_bandwidth() const
{
    return std::max(d_given.value_or(0),
                    std::min((d_recent.empty() ? 8 : 3) * d_ceiling, 0.02));
}

double CarrierTracker::tracking_bandwidth() const
{
    const double floor = std::min(1 / d_rate, d_cn0 / (2 * acquiring_loop_snr));
    return d_given.value_or(
        std::min(std::max(d_cn0 / tracking_loop_snr, floor), d_ceiling));
}

double CarrierTracker::widened_bandwidth() const
{
    const double aid = 1 + std::pow(d_data_amplitude / d_amplitude, 2) / 2;
    return d_given
               ? 0
               : std::min(
                     { d_widening.needed(), d_widest, d_cn0 * aid / acquiring_loop_snr });
}

bool CarrierTracker::is_settled() const
{
    // Phase noise takes longer to measure than a frequency does.
    return narrowing(d_age) * (d_widening.is_growing() ? 8 : 1) <=
           std::max(tracking_bandwidth(), widened_bandwidth());
}

double CarrierTracker::usual_bandwidth() const
{
    if (d_failures >= patience) {
        return d_ceiling;
    }
    return std::max(
        tracking_bandwidth(),
        std::min({ narrowing(d_age), widest_bandwidth(), d_cn0 / acquiring_loop_snr }));
}

double CarrierTracker::span() const
{
    const double enough =
        d_failures < patience ? interval_energy / d_cn0 : interval_share / d_ceiling;
    return std::floor(std::min<double>(std::max(enough, d_least_span), most_window));
}

void CarrierTracker::reverse(double end)
{
    d_position = to_count(end) - d_position;
    d_loop.frequency = -d_loop.frequency;
    d_sense = -d_sense;
}

std::complex<double>
CarrierTracker::derotate(const Sample* samples, size_t count, Sample* out) const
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

// A decision-directed phase detector. NRZ data reaches down to 0 Hz, and a loop that
// followed it would lose half a decibel. The sign of a moving mean over one symbol
// estimates the data without its clock. That estimate is subtracted from the quadrature
// arm, and the data's power then aids the loop, as in a Costas loop.
double CarrierTracker::aided_error(const Sample* turned, size_t count, Sums& sums)
{
    const size_t size = d_recent.size();
    float sum = std::accumulate(d_recent.begin(), d_recent.end(), Sample()).imag();
    float signs = 0;
    float middles = 0;
    Pair agreement{};
    const auto add = [&](size_t at, const Sample& oldest, const Sample& middle) {
        sum += pair_of(turned[at])[1] - pair_of(oldest)[1];
        const float sign = std::copysign(1.0F, sum);
        signs += sign;
        middles += pair_of(middle)[1];
        agreement += sign * pair_of(middle);
    };
    const size_t half = size / 2;
    const size_t early = std::min(size, count);
    for (size_t at = 0; at < early; ++at) {
        add(at, d_recent[at], at < half ? d_recent[size - half + at] : turned[at - half]);
    }
    for (size_t at = early; at < count; ++at) {
        add(at, turned[at - size], turned[at - half]);
    }
    d_recent.erase(d_recent.begin(), d_recent.begin() + static_cast<ptrdiff_t>(early));
    d_recent.insert(d_recent.end(), turned + count - early, turned + count);
    sums.data += agreement[1] / static_cast<double>(count);

    // Noise correlates with its own sign, and so makes the data seem stronger. This
    // removes that bias.
    const double measured = d_data_amplitude;
    const double unbiased =
        measured > 0 ? std::max(measured - 2 / M_PI * d_noise /
                                               static_cast<double>(size) / measured,
                                0.0)
                     : 0;
    if (unbiased < measured / 4 || measured <= 0) {
        return middles / d_amplitude;
    }
    const double error = d_amplitude * (middles - measured * signs) -
                         unbiased * (agreement[0] - d_amplitude * signs);
    return error / (cancelled_gain * d_amplitude * d_amplitude + unbiased * unbiased);
}

TrackedInterval CarrierTracker::run(const std::vector<Sample>& samples,
                                    double until,
                                    std::vector<Sample>& out,
                                    const SpikeView& spike)
{
    const int64_t count =
        std::clamp<int64_t>(to_count(until) - d_position, 0, to_count(span()));
    TrackedInterval interval{ position(),
                              position() + static_cast<double>(count),
                              static_cast<size_t>(count),
                              {} };
    const double width = bandwidth();
    const int64_t block =
        std::max<int64_t>(to_count(std::min(update_share / width, span() / 64)), 1);
    // The samples are copied and then mixed in place, since resizing would first fill the
    // space with zeros.
    out.insert(
        out.end(), samples.data() + d_position, samples.data() + d_position + count);
    Sample* const turned = out.data() + out.size() - count;
    d_avoidance.clean(spike, d_position, turned, count, d_loop);
    const double first_phase = d_loop.phase -= std::floor(d_loop.phase);
    Sums sums;
    double before = 0;
    for (int64_t done = 0; done < count; done += block) {
        const int64_t size = std::min(block, count - done);
        const auto time = static_cast<double>(size);
        const std::complex<double> sum = derotate(turned + done, size, turned + done);
        const double radians = d_recent.empty() || d_failures >= patience
                                   ? sum.imag() / d_amplitude
                                   : aided_error(turned + done, size, sums);
        const double error =
            d_failures < patience ? std::clamp(radians / time, -8.0, 8.0) : 0;
        const double usual = usual_bandwidth();
        const double widened = widened_bandwidth();
        d_loop.follow(error / (2 * M_PI), time, usual, d_order, widened);
        d_widening.add(error, time, std::max(usual, widened), usual);
        d_age += time;
        if (const double level = sum.real() / time; size == block) {
            sums.changes_squared += sums.updates++ > 0 ? std::pow(level - before, 2) : 0;
            sums.level += level;
            sums.level_squared += level * level;
            before = level;
        }
    }
    d_position += count;
    interval.status.of_carrier = true;
    interval.status.locked = test_lock(sums, static_cast<double>(block));
    if (interval.status.locked) {
        d_detector.add(turned, count, d_amplitude);
    }
    const double mean = (d_loop.phase - first_phase) / (interval.end - interval.first);
    interval.status.residual_hz =
        d_sense *
        (width * (interval.end - interval.first) < 2
             ? d_loop.frequency - d_loop.drift * (interval.end - interval.first) / 2
             : mean) *
        d_rate;
    interval.status.cn0_dbhz = 10 * std::log10(d_cn0 * d_rate);
    interval.status.bandwidth_hz = width * d_rate;
    return interval;
}

bool CarrierTracker::test_lock(const Sums& sums, double block)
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
    // The data is all in quadrature, so changes in the in-phase arm are noise. Their mean
    // square gives C/N0.
    const double noise =
        std::max(sums.changes_squared / (sums.updates - 1) / 2, 1e-12 * level * level);
    const double weight = std::clamp(block * sums.updates / d_age, 0.1, 1.0);
    d_amplitude += (level - d_amplitude) * std::max(weight, 0.25);
    d_cn0 *= std::pow(level * level / (2 * noise * block) / d_cn0, weight);
    d_noise += (noise * block - d_noise) * weight;
    d_data_amplitude += (sums.data / sums.updates - d_data_amplitude) * weight;
    return true;
}

} // namespace gr::deepspace
