// SPDX-License-Identifier: GPL-3.0-or-later

// Where a reader starts and stops.

#include "core/calendar.h"
#include "io/reader/reader.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {
namespace {

Time from_first_sample(const Position& position, const Time& first)
{
    if (const auto* elapsed = std::get_if<Elapsed>(&position)) {
        return first + elapsed->seconds;
    }
    if (const auto* time = std::get_if<Time>(&position)) {
        return *time;
    }
    throw ArgumentError(
        "the start and stop of a live input are times, not sample indices");
}

} // namespace

void Reader::set_limits()
{
    if (!d_options.start && !d_options.stop) {
        return;
    }
    d_limits_pending = d_surveys.front().live || d_options.follow;
    if (d_limits_pending) {
        set_limits_in_followed_file();
        return;
    }
    d_start = locate(d_options.start.value_or(SampleIndex{}));
    const std::string& name = d_surveys.front().files.front().path;
    if (d_start->places.empty()) {
        throw ArgumentError(fmt::format("{}: start is at the end of the recording, {}",
                                        name,
                                        to_string(d_start->time)));
    }
    if (d_options.stop) {
        d_stop = d_timeline->time_of(*d_options.stop);
        if (*d_stop - d_start->time < time_tolerance) {
            throw ArgumentError(
                fmt::format("{}: stop, {}, is not after the first sample to be read, {}",
                            name,
                            to_string(*d_stop),
                            to_string(d_start->time)));
        }
    }
    go(*d_start);
}

//! Saves passing over all that is there already, where a file has samples.
void Reader::set_limits_in_followed_file()
{
    try {
        const Target first = locate(SampleIndex{});
        const Time from =
            d_options.start ? d_timeline->time_of(*d_options.start) : first.time;
        if (d_options.stop) {
            d_stop = d_timeline->time_of(*d_options.stop);
        }
        d_counted_leap = d_timeline->stop().seconds;
        go(locate(from - d_timeline->stop() < 0 ? from : d_timeline->stop()));
        d_from = from;
        d_limits_pending = false;
    } catch (const Error&) {
        // It has none yet, or is a pipe, so the limits wait for the first sample.
        d_counted_leap = INT64_MIN;
    }
}

//! For a live input, once its first sample has come.
void Reader::set_limits_from(const Time& arrived)
{
    const auto& first = d_surveys.front().first;
    const Time origin = first ? first->time_of(first->padding.lead) : arrived;
    d_from = d_options.start ? std::optional(from_first_sample(*d_options.start, origin))
                             : d_from;
    d_stop = d_options.stop ? std::optional(from_first_sample(*d_options.stop, origin))
                            : d_stop;
}

//! Brings forward the limits in seconds from the start that lie beyond a leap second.
void Reader::count_leap_second(const Time& leap)
{
    if (leap.seconds <= d_counted_leap) {
        return;
    }
    d_counted_leap = leap.seconds;
    for (auto [given, limit] :
         { std::pair(&d_options.start, &d_from), std::pair(&d_options.stop, &d_stop) }) {
        if (*limit && *given && std::holds_alternative<Elapsed>(**given) &&
            (*limit)->seconds >= leap.seconds && !(*limit)->leap) {
            *limit = whole_second(leap) + (**limit - Time{ leap.seconds });
        }
    }
}

int64_t Reader::samples_ahead()
{
    const int64_t first = d_start ? d_start->index : locate(SampleIndex{}).index;
    const bool stops = d_stop && *d_stop - d_timeline->stop() < 0;
    return (stops ? locate(*d_stop).index : d_timeline->size()) - first;
}

//! Shortens the lanes' spans to end at the stop. False if nothing is left of them.
bool Reader::within_stop()
{
    if (!d_stop) {
        return true;
    }
    for (Lane& lane : d_lanes) {
        Span& span = lane.span();
        const Record& record = span.record();
        if (*d_stop - record.start <= 2 * record.layout.duration()) {
            const int64_t left =
                samples_before(*d_stop, record.start, record.layout.rate) - span.first;
            // A leap second may yet come before a stop at midnight.
            const bool at_midnight = d_stop->seconds % seconds_per_day == 0;
            d_ended =
                d_ended || left < span.count || (left == span.count && !at_midnight);
            span.count = std::clamp<int64_t>(left, 0, span.count);
        }
    }
    return std::all_of(d_lanes.begin(), d_lanes.end(), [](const Lane& lane) {
        return lane.span().count > 0;
    });
}

} // namespace gr::deepspace
