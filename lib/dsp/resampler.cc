// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/resampler.h"
#include "core/calendar.h"
#include "core/checks.h"
#include "core/fraction.h"
#include "core/rate.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::deepspace {
namespace {

constexpr double most_decimation = 500'000;
constexpr double most_interpolation = 1'000;
//! So many samples stay in the fastest cache while each phase of the filter passes over
//! them.
constexpr int64_t most_held_at_once = 2048;

//! Returns the simplest fraction that is within rounding error of \p value.
std::pair<int64_t, int64_t> as_fraction(double value)
{
    return simplest_fraction(value, [=](int64_t up, int64_t down) {
        return std::abs(static_cast<long double>(up) / down - value) <= 5e-16L * value;
    });
}

bool is_whole(double rate) { return rate == std::floor(rate); }

} // namespace

Resampler::Resampler(const ResampleOptions& options, double least_rate)
    : d_options(options), d_least_rate(least_rate)
{
    if (options.interpolation < 1 || options.decimation < 1) {
        throw ArgumentError("interpolation and decimation are whole numbers from 1 up");
    }
    if (options.sample_rate && options.interpolation != options.decimation) {
        throw ArgumentError(
            "give either output_rate (sample_rate), or interpolation and decimation");
    }
    for (const auto& rate : { options.sample_rate, options.input_rate }) {
        checked_rate(rate.value_or(1));
    }
    if (options.input_rate || !options.sample_rate) {
        design(options.input_rate.value_or(1));
    }
}

void Resampler::design(double input_rate)
{
    const int64_t common = std::gcd(d_options.interpolation, d_options.decimation);
    std::pair ratio(d_options.interpolation / common, d_options.decimation / common);
    const double exact = d_options.sample_rate ? *d_options.sample_rate / input_rate
                                               : static_cast<double>(ratio.first) /
                                                     static_cast<double>(ratio.second);
    if (exact < 1 / most_decimation || exact > most_interpolation) {
        throw ArgumentError(
            fmt::format("the rate would change by a factor of {:.6g}; one step takes it "
                        "down by {} or up by {} at most",
                        exact,
                        most_decimation,
                        most_interpolation));
    }
    ratio = d_options.sample_rate ? as_fraction(exact) : ratio;
    d_decimation = Decimation::cheapest(exact, d_least_rate / input_rate);
    const int64_t factor = d_decimation.factor;
    if (!d_bank || ratio != std::pair(d_up, d_down) || factor != d_factor) {
        std::tie(d_up, d_down) = ratio;
        d_factor = factor;
        const int64_t shared = std::gcd(factor, d_down);
        d_period = { d_up * (factor / shared), d_down / shared };
        d_bank.emplace(d_period.first, d_period.second);
    }
    d_input_rate = input_rate;
    d_rate = d_options.sample_rate.value_or(input_rate * static_cast<double>(d_up) /
                                            static_cast<double>(d_down));
    d_rate = std::abs(d_rate - std::round(d_rate)) < 1e-13 * d_rate ? std::round(d_rate)
                                                                    : d_rate;
}

void Resampler::begin_stretch()
{
    if (d_clock.rate() == 0 && d_options.sample_rate) {
        throw ArgumentError(
            "the first sample has no rx_rate tag, so input_rate must be given");
    }
    design(d_clock.rate() != 0 ? d_clock.rate() : 1);
    d_held.restart(-d_bank->reach() - d_decimation.reach);
    d_received = d_index = d_rest = 0;
    d_shift = 0;
    if (d_clock.has_time() && d_clock.rate() != 0 && is_whole(d_rate)) {
        // The output falls on the second's own grid, as records want it.
        const double place = d_clock.now().fraction * d_rate;
        const double wait = std::max(std::ceil(place - 1e-7) - place, 0.0) / ratio();
        d_index = static_cast<int64_t>(wait + 1e-7);
        d_shift = std::max(wait - static_cast<double>(d_index), 0.0);
    }
    d_in_stretch = true;
}

void Resampler::queue(const Marks& marks)
{
    const bool timed =
        d_received == 0 || marks.time || marks.frequency || marks.downconversion;
    if (!timed && marks.invalid == 0) {
        return;
    }
    Event event{ static_cast<double>(d_received),
                 d_received,
                 timed ? d_clock.marks() : Marks{} };
    event.marks.invalid = marks.invalid;
    // A second's polynomial belongs on the first output of that second.
    if (const auto& time = event.marks.time;
        time && d_received > 0 && time->fraction * d_input_rate < 1) {
        event.place -= time->fraction * d_input_rate;
    }
    d_events.push_back(event);
}

Marks Resampler::completed(Marks marks) const
{
    if (d_clock.rate() == 0 || marks.sample_rate) {
        marks.sample_rate = chosen_rate(d_options.input_rate, marks);
    }
    return marks;
}

bool Resampler::begins_stretch(const Marks& given) const
{
    Clock clock = d_clock;
    return !d_in_stretch || clock.mark(completed(given)) != 0 || given.gap != 0 ||
           clock.rate() != d_clock.rate();
}

void Resampler::expect(size_t count, const Marks& given)
{
    const Marks marks = completed(given);
    d_clock.mark(marks);
    if (!d_in_stretch) {
        begin_stretch();
    }
    queue(marks);
    d_received += static_cast<int64_t>(count);
    d_clock.advance(static_cast<int64_t>(count));
}

void Resampler::produce_settled(int64_t settled, Resampled& out)
{
    produce((settled - d_bank->reach()) * d_factor, out);
    d_held.release_before((d_index - 1) / d_factor - d_bank->reach());
}

void Resampler::flush(Resampled& out)
{
    if (std::exchange(d_in_stretch, false)) {
        produce(d_received, out);
        d_events.clear();
    }
}

int64_t Resampler::owed() const
{
    const double place = static_cast<double>(d_index - d_received) +
                         static_cast<double>(d_rest) / static_cast<double>(d_up) +
                         d_shift;
    return d_in_stretch ? to_count(std::ceil(-place * ratio() - 1e-6)) : 0;
}

double Resampler::next_fraction() const
{
    return static_cast<double>(d_rest) / static_cast<double>(d_up) + d_shift;
}

//! Makes the next output, and those at the same place in \p periods - 1 later periods.
void Resampler::filter_next(int64_t periods, Sample* out)
{
    const double fraction = next_fraction();
    const int64_t index = d_index + (fraction > 1 - 1e-9 ? 1 : 0);
    const double past = static_cast<double>(index % d_factor) +
                        std::max(fraction - static_cast<double>(index - d_index), 0.0);
    const std::vector<Sample>& values = d_bank->at(d_held.from(index / d_factor),
                                                   past / static_cast<double>(d_factor),
                                                   d_period.second,
                                                   periods);
    for (int64_t period = 0; period < periods; ++period) {
        out[period * d_period.first] = values[period];
    }
    d_index += (d_rest + d_down) / d_up;
    d_rest = (d_rest + d_down) % d_up;
}

//! Makes the outputs that lie before input sample \p end.
void Resampler::produce(int64_t end, Resampled& out)
{
    d_held.extend_to(end / d_factor + d_bank->reach_ahead() + 1);
    size_t counted = out.items.size();
    while (d_index + (next_fraction() > 1 - 1e-9 ? 1 : 0) < end) {
        if (!d_events.empty() && d_events.front().place < static_cast<double>(d_index) +
                                                              next_fraction() + 1e-4) {
            d_output.advance(static_cast<int64_t>(
                out.items.size() - std::exchange(counted, out.items.size())));
            out.marks.emplace_back(out.items.size(), take_events(next_fraction()));
        }
        // Whole periods of the filter's phases are made together, which is much the
        // faster.
        const int64_t clear =
            d_events.empty() ? end : std::min(end, to_count(d_events.front().place));
        const int64_t periods =
            std::min((clear - d_index - 3) / d_factor, most_held_at_once) /
            d_period.second;
        const size_t first = out.items.size();
        if (periods < 2) {
            filter_next(1, &out.items.emplace_back());
            continue;
        }
        out.items.resize(first + periods * d_period.first);
        for (int64_t place = 0; place < d_period.first; ++place) {
            filter_next(periods, &out.items[first + place]);
        }
        d_index += (periods - 1) * d_period.second * d_factor;
    }
    d_output.advance(static_cast<int64_t>(out.items.size() - counted));
}

//! The marks of the next output, which lies \p fraction after input sample d_index.
Marks Resampler::take_events(double fraction)
{
    Marks made;
    double invalid = 0;
    for (; !d_events.empty() &&
           d_events.front().place < static_cast<double>(d_index) + fraction + 1e-4;
         d_events.pop_front()) {
        const Event& event = d_events.front();
        const double past = static_cast<double>(d_index - event.index) + fraction;
        if (event.marks.invalid > 0) {
            invalid = std::max(
                { invalid,
                  1.0,
                  std::ceil((static_cast<double>(event.marks.invalid) - past) * ratio() -
                            1e-6) });
        }
        if (!event.marks.sample_rate) {
            continue;
        }
        // Without a time to go by, the tuning is only as good as its frequency.
        made = { {}, {}, event.marks.frequency, {}, {} };
        if (*event.marks.sample_rate == 0) {
            continue;
        }
        made.sample_rate = d_rate;
        if (event.marks.time) {
            made = timed_marks(on_grid(*event.marks.time, past / d_input_rate),
                               d_rate,
                               event.marks.downconversion);
        }
    }
    made.invalid = to_count(invalid);
    if (made.time && d_output.has_time()) {
        keep_to_grid(made);
        made.gap = to_count(d_output.late(*made.time) * d_rate);
    }
    d_output.mark(made);
    return made;
}

//! Follows a clock that creeps by taking the output a little earlier or later in the
//! input.
void Resampler::keep_to_grid(Marks& marks)
{
    const double late = d_output.late(marks.time.value_or(Time{}));
    if (!is_whole(d_rate) || std::abs(late) < time_tolerance ||
        std::abs(late) * d_input_rate > 0.01 || std::abs(late) * d_rate > 0.25) {
        return;
    }
    d_shift -= late * d_input_rate;
    const double whole = std::floor(d_shift);
    d_index += static_cast<int64_t>(whole);
    d_shift -= whole;
    marks.time = on_grid(d_output.now(), 0);
}

//! A time so many seconds later, without the rounding that would take it off its sample.
Time Resampler::on_grid(const Time& time, double later) const
{
    const double place = (time.fraction + later) * d_rate;
    const bool snaps =
        is_whole(d_rate) && std::abs(place - std::round(place)) < 1e-10 * d_rate;
    return snaps ? whole_second(time) + std::round(place) / d_rate : time + later;
}

} // namespace gr::deepspace
