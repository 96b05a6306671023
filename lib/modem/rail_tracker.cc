// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/rail_tracker.h"
#include "core/rate.h"
#include "modem/limits.h"

#include <algorithm>
#include <utility>

namespace gr::deepspace {
namespace {

// Lengths in periods.
constexpr size_t longest_batch = 64;
constexpr double shortest_interval = 256;
constexpr double settling = 1500;
//! A fast link needs neither many lock tests in a second nor a loop of many kilohertz. So
//! up to this length its intervals last so long, and its batches are the longest.
constexpr double fast_interval = 2048;
constexpr double interval_seconds = 0.002;
constexpr double ample_hertz = 500;

constexpr int64_t batches_in_interval = 16;
//! The loop bandwidth times the time between corrections.
constexpr double batch_share = 0.08;
constexpr double most_clock_error = 0.005;
//! The variances of the errors that the bandwidths are chosen for, in radians and periods
//! squared. The first is for the weakest signal, and falls as Es/N0 rises.
constexpr double tracking_phase_variance = 0.006;
constexpr double widest_phase_variance = 0.02;
constexpr double timing_variance = 1e-4;
constexpr double acquiring_timing_variance = 0.006;
//! The widest bandwidths, times the period, for tracking, acquiring and phase noise.
constexpr double usual_bandwidth = 0.004;
constexpr double acquiring_bandwidth = 0.03;
constexpr double widest_bandwidth = 0.08;
//! The lock detector's threshold and its usual value, in standard deviations.
constexpr double lock_threshold = 3.2;
constexpr double lock_margin = 9;
//! With this share of signal, few decisions are wrong and a wide loop costs little.
constexpr double strong_share = 0.7;

//! A soft decision is this cubic up to its peak, and ±1 beyond.
constexpr float decision_peak = 1.5F;
constexpr float decision_cubic = 4.0F / 27;
//! The slope of the phase detector on QPSK without noise.
constexpr double clean_slope = 0.6;

double period_of(const RailSignal& signal, double rate)
{
    return rate / signal.symbol_rate.value_or(1) * signal.symbols_in_period();
}

double deviations(double sum, double squares, double count)
{
    return sum /
           std::sqrt(std::max(squares - sum * sum / count, 1e-30) * count / (count - 1));
}

} // namespace

// The fourth power of a weak signal is weak indeed.
double longest_search(const Signal& signal)
{
    const double weak = signal.threshold_es_n0_db;
    return weak < -7 ? 262144 : weak < -4 ? 65536 : weak < -1.5 ? 16384 : 4096;
}

RailTracker::RailTracker(const RailSignal& signal, const Loops& loops, double rate)
    : d_rails(signal.rails),
      d_symbols_in_period(signal.symbols_in_period()),
      d_loops(loops),
      d_rate(rate),
      d_nominal_period(period_of(signal, rate)),
      d_longest_interval(longest_search(signal) / 2),
      d_equalizer(d_symbols_in_period, 0),
      d_clock{ 0, d_nominal_period, 0 },
      d_costas{ 0, signal.carrier_offset.value_or(0) / rate, 0 },
      d_failures(patience),
      d_least_share(std::min(std::pow(10, signal.threshold_es_n0_db / 10), 0.3))
{
    const Pulse pulse = received_pulse(signal, d_nominal_period);
    d_filter = std::make_shared<const MatchedFilter>(pulse, d_nominal_period);
    const double peak = pulse.correlation(0);
    const auto response = [&](double lag) { return pulse.correlation(lag) / peak; };
    const auto difference = [&](double lag) {
        return response(lag - 0.5) - response(lag + 0.5);
    };
    constexpr double lateness = 1.0 / 16;
    d_overlap = response(1);
    d_own_slope = difference(lateness) / lateness;
    for (int other = -8; other <= 8; ++other) {
        d_linear_slope +=
            response(other + lateness) * difference(other + lateness) / lateness;
        d_contrast += std::pow(response(other), 2) - std::pow(response(other + 0.5), 2);
    }
}

bool RailTracker::start(const Start& found, const Sample* window, size_t size)
{
    const double half = std::floor(found.window / 2);
    const auto batch =
        static_cast<size_t>(std::min<double>(half / batches_in_interval, longest_batch));
    const auto batches = static_cast<int64_t>(2 * half) / static_cast<int64_t>(batch);
    d_clock = { found.position - half * found.period, found.period, 0 };
    d_costas = { found.phase - half * found.period * found.frequency,
                 found.frequency,
                 0 };
    load(window, size, batches * static_cast<int64_t>(batch));
    Sums sums;
    std::array<Quad, longest_batch> outputs{};
    double early_slope = 0;
    for (int64_t done = 0; done < batches; ++done) {
        early_slope = done == batches / 2 ? sums.slope : early_slope;
        demodulate(batch, outputs.data());
        follow(detect(outputs.data(), batch, sums), static_cast<double>(batch), {});
    }
    // A signal that fills only part of the window has been estimated badly.
    if (!(deviations(sums.slope, sums.slope_squared, sums.batches) > lock_threshold &&
          std::abs(early_slope / sums.slope - 0.5) < 0.2)) {
        return false;
    }
    measure(sums, 1);
    // The loops would lock on a bare tone too, as on symbols that repeat or alternate.
    if (std::abs(sums.repeats) >
        (0.8 * d_share + d_overlap * (1 - d_share)) * sums.square) {
        return false;
    }
    d_equalizer = Equalizer(d_symbols_in_period, static_cast<float>(d_overlap * d_share));
    d_clock = { found.position, found.period, 0 };
    d_costas = { found.phase, found.frequency, 0 };
    d_failures = 0;
    widen(half);
    return true;
}

//! Makes the loops as wide as they would be after so many periods.
void RailTracker::widen(double age)
{
    d_age = age;
    d_widening.begin_at(d_share > strong_share ? bandwidths().costas : 0);
}

bool RailTracker::is_settled() const
{
    const Bandwidths widths = bandwidths();
    return d_age >= std::max(settling, 0.5 / std::min(widths.costas, widths.clock));
}

// A soft decision has a linear part, on which all the pulses act, and a cubic one.
double RailTracker::clock_slope() const
{
    return d_symbols_in_period * d_share *
           (0.6 * d_linear_slope + 0.3 * d_share * d_own_slope);
}

int64_t RailTracker::interval_periods() const
{
    const double enough =
        lock_margin * lock_margin * d_slope_variance / (d_slope * d_slope);
    return to_count(std::max(
        std::min(
            { std::max({ enough,
                         shortest_interval,
                         std::min(interval_seconds * d_rate / period(), fast_interval) }),
              d_longest_interval,
              most_window / period() }),
        4.0 * batches_in_interval));
}

RailTracker::Bandwidths RailTracker::bandwidths() const
{
    const double period_rate = d_rate / d_nominal_period;
    // Each is the bandwidth that would give its loop's error a variance of 1.
    const double carrier = d_slope * d_slope / d_phase_variance / 2;
    const double clock =
        std::pow(clock_slope(), 2) / d_symbols_in_period / (1.1 - d_share) / 2;
    // Phase noise inflates the measured variance, so theory sets the limit of widening.
    const double in_theory =
        2 * es_n0() * std::pow(std::min(d_slope / clean_slope, 1.0), 2);
    const double widest = widest_phase_variance * std::max(carrier, in_theory);
    const double acquiring = std::min({ narrowing(d_age), widest, acquiring_bandwidth });
    const double costas =
        d_loops.carrier_bandwidth
            ? *d_loops.carrier_bandwidth / period_rate
            : std::min(tracking_phase_variance / (1 + 2 * es_n0()) * carrier,
                       std::clamp(ample_hertz / period_rate,
                                  batch_share / longest_batch,
                                  usual_bandwidth));
    const double timing = d_loops.symbol_bandwidth
                              ? *d_loops.symbol_bandwidth / period_rate
                              : std::min(timing_variance * clock, usual_bandwidth / 4);
    return { std::max(costas, acquiring),
             std::max(timing,
                      std::min({ narrowing(d_age) / 2,
                                 acquiring_timing_variance * clock,
                                 acquiring_bandwidth / 2 })),
             d_loops.carrier_bandwidth
                 ? 0
                 : std::min({ d_widening.needed(), widest, widest_bandwidth }) };
}

void RailTracker::reverse(double end)
{
    d_clock.phase = end - d_clock.phase;
    d_costas.frequency = -d_costas.frequency;
    d_is_reversed = !d_is_reversed;
    d_equalizer.reverse();
    d_last_values = d_last_decisions = Quad{};
    d_last_symbols = {};
}

// Only a half turn is undone. The decoder finds any other.
void RailTracker::join(const RailTracker& earlier,
                       const RailTracker& back,
                       float* items,
                       size_t count)
{
    const double apart =
        back.d_costas.phase +
        back.d_costas.frequency * (earlier.position() - back.position()) -
        earlier.d_costas.phase;
    if (std::cos(2 * M_PI * apart) < 0) {
        d_costas.phase += 0.5;
        std::transform(items, items + count, items, std::negate());
    }
}

//! Returns which of a period's four values are its symbols, in the order of output.
std::array<int, 2> RailTracker::lanes() const
{
    if (d_rails == Rails::one) {
        return { 0, 0 };
    }
    const int later = d_rails == Rails::staggered ? 2 : 0;
    return d_is_reversed ? std::array{ 1, later } : std::array{ 0, 1 + later };
}

void RailTracker::load(const Sample* samples, size_t size, int64_t periods)
{
    const double length = (static_cast<double>(periods) * 1.05 + 1) * period();
    d_mixed_origin = position();
    d_mixed_frequency = d_costas.frequency + d_costas.drift * length / 2;
    d_mixed.load(samples,
                 size,
                 position() - margin(),
                 position() + length + margin(),
                 d_mixed_frequency,
                 d_mixed_origin);
}

//! Gives, for each of the next periods, the filter's output at the peak of its first
//! pulse and half a period later, turned by the loop's phase.
void RailTracker::demodulate(size_t periods, Quad* out) const
{
    const double half = period() / 2;
    const double lead = d_is_reversed && d_rails == Rails::staggered ? 0 : half;
    d_filter->run(
        d_mixed.data(), position() + lead - d_mixed.first(), half, periods, out);
    const double frequency = d_costas.frequency - d_mixed_frequency;
    const double phase = d_costas.phase -
                         d_mixed_frequency * (position() - d_mixed_origin) +
                         frequency * lead;
    const Pair early = (*d_oscillator)(Oscillator::fixed(phase));
    const Pair late = (*d_oscillator)(Oscillator::fixed(phase + frequency * half));
    // The step is right only for a small angle. A loop that runs away on a spur would
    // make it grow until the outputs overflow.
    const auto angle =
        static_cast<float>(std::clamp(2 * M_PI * frequency * period(), -0.5, 0.5));
    const float cosine = 1 - angle * angle / 2;
    const Quad step{ cosine, -angle, cosine, -angle };
    Quad turn{ early[0], early[1], late[0], late[1] };
    for (size_t at = 0; at < periods; ++at, turn = times(turn, step)) {
        out[at] = times(out[at], turn);
    }
}

auto RailTracker::detect(const Quad* outputs, size_t periods, Sums& sums) -> Errors
{
    Quad used{};
    for (const int lane : lanes()) {
        used[lane] = 1;
    }
    const auto count = static_cast<double>(periods);
    Quad energy{};
    for (size_t at = 0; at < periods; ++at) {
        energy += outputs[at] * outputs[at];
    }
    // A rise in power is followed at once, since it would otherwise raise the loops'
    // gain.
    const double power = total(energy * used) / count / d_symbols_in_period;
    const double memory = std::max(shortest_interval, 8 * count);
    d_power = power > 3 * d_power ? power : d_power + (power - d_power) * count / memory;
    const auto scale = static_cast<float>(1 / std::sqrt(d_power + 1e-70));

    Quad square{};
    Quad fourth{};
    Quad repeats{};
    Quad phase{};
    Quad slope{};
    Quad lateness{};
    Quad last_values = d_last_values;
    Quad last_decisions = d_last_decisions;
    for (size_t at = 0; at < periods; ++at) {
        const Quad values = clipped(outputs[at] * scale, 5);
        const Quad squares = values * values;
        const Quad limited = clipped(values, decision_peak);
        const Quad bend = decision_cubic * limited * limited;
        const Quad decisions = limited - limited * bend;
        square += squares;
        fourth += squares * squares;
        repeats += values * last_values;
        phase += decisions * crossed(values);
        slope += decisions * values - (1 - 3 * bend) * crossed(squares);
        lateness += Quad{ last_values[2], last_values[3], values[0], values[1] } *
                    (decisions - last_decisions);
        last_values = values;
        last_decisions = decisions;
    }
    d_last_values = last_values;
    d_last_decisions = last_decisions;
    const Errors errors{ total(phase * used * Quad{ 1, -1, 1, -1 }),
                         total(lateness * used) };
    const double steepness = total(slope * used);
    sums.periods += count;
    sums.batches += 1;
    sums.square += total(square * used);
    sums.astride += total(square * Quad{ used[2], used[3], used[0], used[1] });
    sums.fourth += total(fourth * used);
    sums.repeats += total(repeats * used);
    sums.phase_squared += errors.phase * errors.phase;
    sums.slope += steepness;
    sums.slope_squared += steepness * steepness;
    return errors;
}

void RailTracker::follow(const Errors& errors, double periods, const Bandwidths& widths)
{
    const double start = position();
    const double length = period();
    const double radians = errors.phase / periods / d_slope;
    // The clock must stay within the samples that were loaded.
    const double most_lateness = 0.01 / (widths.clock + 1e-9);
    const double lateness = std::clamp(
        errors.lateness / periods / clock_slope(), -most_lateness, most_lateness);
    d_clock.follow(-lateness * length, periods, widths.clock, 2);
    d_clock.frequency = std::clamp(period(),
                                   d_nominal_period * (1 - most_clock_error),
                                   d_nominal_period * (1 + most_clock_error));
    d_costas.follow(radians / (2 * M_PI),
                    position() - start,
                    widths.costas / length,
                    d_loops.carrier_order,
                    widths.widened / length);
    if (widths.costas > 0) {
        d_widening.add(
            radians, periods, std::max(widths.costas, widths.widened), widths.costas);
    }
    d_age += periods;
}

void RailTracker::store(const Quad* outputs, size_t periods, float* symbols) const
{
    const auto [first, second] = lanes();
    const size_t stride = d_symbols_in_period;
    const auto scale = static_cast<float>(1 / std::sqrt(d_power * d_share + 1e-70));
    for (size_t at = 0; at < periods; ++at) {
        symbols[stride * at] = outputs[at][first] * scale;
        symbols[stride * at + stride - 1] = outputs[at][second] * scale;
    }
}

TrackedInterval RailTracker::run(const std::vector<Sample>& samples,
                                 double until,
                                 std::vector<float>& out)
{
    TrackedInterval interval{ position(), position(), 0, {} };
    const int64_t wanted = interval_periods();
    const auto stride = static_cast<size_t>(d_symbols_in_period);
    const Bandwidths widths = d_failures < patience ? bandwidths() : Bandwidths{};
    const int64_t batch = std::clamp<int64_t>(
        to_count(batch_share / std::max({ widths.costas, widths.clock, widths.widened })),
        1,
        std::min<int64_t>(longest_batch, wanted / batches_in_interval));
    const double first_phase = d_costas.phase -= std::floor(d_costas.phase);
    load(samples.data(), samples.size(), wanted);
    d_symbols.resize((wanted + 2) * stride);
    std::copy_n(d_last_symbols.begin(), stride, d_symbols.begin());
    float* const symbols = &d_symbols[stride];
    std::array<Quad, longest_batch> outputs{};
    Sums sums;
    // The batches of an interval are all alike, so that their spread can be measured.
    for (int64_t left = wanted / batch; left > 0; --left) {
        const size_t periods =
            std::clamp<int64_t>(to_count((until - position()) / period()), 0, batch);
        if (periods == 0) {
            break;
        }
        demodulate(periods, outputs.data());
        const Errors errors = detect(outputs.data(), periods, sums);
        store(outputs.data(), periods, symbols + interval.count);
        follow(errors, static_cast<double>(periods), widths);
        interval.count += periods * stride;
    }
    demodulate(1, outputs.data());
    store(outputs.data(), 1, symbols + interval.count);
    std::copy_n(&d_symbols[interval.count], stride, d_last_symbols.begin());
    out.resize(out.size() + interval.count);
    float* const made = out.data() + (out.size() - interval.count);
    d_equalizer.run(symbols, interval.count, made);

    interval.end = position();
    const bool locked = test_lock(sums);
    if (locked && d_share > strong_share && sums.batches >= batches_in_interval) {
        d_equalizer.learn(symbols, interval.count, made);
    }
    interval.status = status(interval, d_costas.phase - first_phase);
    interval.status.locked = locked;
    return interval;
}

// The share of the signal comes from the second and fourth moments.
void RailTracker::measure(const Sums& sums, double weight)
{
    const auto blend = [=](double& mean, double value) {
        mean += (value - mean) * weight;
    };
    blend(d_kurtosis,
          sums.fourth * sums.periods * d_symbols_in_period / (sums.square * sums.square));
    d_share =
        std::clamp(std::sqrt(std::max(3 - d_kurtosis, 0.0) / 2), d_least_share, 0.9999);
    blend(d_slope, sums.slope / sums.periods);
    blend(d_phase_variance, sums.phase_squared / sums.periods + 1e-9);
    blend(d_slope_variance,
          (sums.slope_squared - sums.slope * sums.slope / sums.batches) / sums.periods);
}

// The Costas loop can hold while the clock slips. The filter then has no more power on
// time than half a period off, which takes many intervals to tell.
bool RailTracker::is_clock_slipping(const Sums& sums)
{
    d_timing_sums.periods += sums.periods;
    d_timing_sums.square += sums.square;
    d_timing_sums.astride += sums.astride;
    if (d_timing_sums.periods * d_share * d_share * d_contrast < 300) {
        return false;
    }
    const Sums all = std::exchange(d_timing_sums, {});
    // Symbols that seldom change give little contrast at any time.
    return sums.repeats < 0.5 * d_share * sums.square &&
           all.square - all.astride < 0.15 * d_share * d_contrast * all.square;
}

bool RailTracker::test_lock(const Sums& sums)
{
    if (2 * sums.batches < batches_in_interval || d_failures >= patience) {
        return d_failures == 0;
    }
    // A loop that slips steadily keeps a little of its slope.
    if (!(deviations(sums.slope, sums.slope_squared, sums.batches) > lock_threshold &&
          sums.slope > 0.3 * d_slope * sums.periods)) {
        d_costas.drift = ++d_failures < patience ? d_costas.drift : 0;
        return false;
    }
    if (is_clock_slipping(sums)) {
        d_failures = patience;
        return false;
    }
    d_failures = 0;
    // What was measured where a signal began is soon forgotten.
    const bool has_risen = sums.slope / sums.periods > 2 * d_slope;
    measure(sums, has_risen ? 1 : std::clamp(sums.periods / d_age, 0.125, 0.5));
    if (has_risen) {
        widen(shortest_interval);
    }
    return true;
}

Status RailTracker::status(const TrackedInterval& interval, double cycles) const
{
    Status status;
    const double samples = interval.end - interval.first;
    const bool brief = samples < 32 * period();
    status.symbol_rate = d_rate / step();
    status.es_n0_db = 10 * std::log10(es_n0());
    status.cn0_dbhz = 10 * std::log10(es_n0() * status.symbol_rate);
    status.residual_hz = (d_is_reversed ? -1 : 1) *
                         (brief ? d_costas.frequency : cycles / samples) * d_rate;
    const Bandwidths widths = bandwidths();
    status.bandwidth_hz = std::max(widths.costas, widths.widened) * d_rate / period();
    return status;
}

} // namespace gr::deepspace
