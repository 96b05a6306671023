// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/reader.h"
#include "core/swap_iq.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <utility>

namespace gr::deepspace {
namespace {

//! A seek reads every header only if the file is small.
constexpr IndexBudget seek_budget{ 100'000, uint64_t{ 1 } << 24 };

} // namespace

Reader::Reader(const ReadOptions& options, Warn warn)
    : d_options(options), d_report(std::move(warn), options.strict), d_limits(d_options)
{
    if (options.datasets.empty()) {
        throw ArgumentError("no file was given");
    }
    if (!(options.max_gap >= 0)) {
        throw ArgumentError(fmt::format("max_gap is {}; it must be zero or more seconds",
                                        options.max_gap));
    }
    if (options.repeat && options.follow) {
        throw ArgumentError("a followed file has no end, so it cannot repeat; choose one "
                            "of repeat and follow");
    }
    if (options.swap_iq && options.radioastron.sidebands) {
        throw ArgumentError(
            "sidebands are real signals, so swap_iq does not apply to them");
    }
    for (const Dataset& dataset : options.datasets) {
        d_infos.push_back(inspect_dataset(dataset, options, d_report));
        d_decoders.emplace_back(d_infos.back(), dataset.plan, options.predicts, d_report);
    }
    d_routes = route(d_infos, options.subchannels);
    if (d_infos.size() > 1 && !d_infos.front().live) {
        locate(SampleIndex{});
    }
    if (options.start || options.stop) {
        go_to_start();
    }
}

void Reader::go_to_start()
{
    const DatasetInfo& first = d_infos.front();
    if (!first.live && !d_options.follow) {
        d_start = d_limits.resolve(timeline(), first.files.front().path);
        go(*d_start);
        return;
    }
    try {
        // This saves reading through all that a followed file holds already.
        const Time from = d_limits.resolve_in_followed_file(timeline());
        go(locate(from - d_timeline->stop() < 0 ? from : d_timeline->stop()));
        d_limits.from = from;
    } catch (const Error&) {
        // The file has no sample yet, or the input is a pipe.
        d_limits.await_first_sample();
    }
}

const Timeline& Reader::timeline()
{
    if (!d_timeline || d_options.follow) {
        d_timeline.emplace(d_infos, d_options, seek_budget);
    }
    return *d_timeline;
}

int64_t Reader::samples_ahead()
{
    const int64_t first = d_start ? d_start->index : locate(SampleIndex{}).index;
    const bool stops = d_limits.stop && *d_limits.stop - d_timeline->stop() < 0;
    return (stops ? locate(*d_limits.stop).index : d_timeline->size()) - first;
}

Time Reader::last_time()
{
    const int64_t end = (d_start ? d_start->index : 0) + samples_ahead();
    return locate(SampleIndex{ std::max<int64_t>(end - 1, 0) }).time;
}

//! Shortens each span to end at the stop. Returns false if nothing is left of them.
bool Reader::within_stop()
{
    bool samples_left = true;
    for (ChannelDecoder& decoder : d_decoders) {
        d_ended = d_limits.trim(decoder.span()) || d_ended;
        samples_left = samples_left && decoder.span().count > 0;
    }
    return samples_left;
}

bool Reader::leads_dataset(size_t output) const
{
    return std::none_of(
        d_routes.data(), d_routes.data() + output, [&](const Route& route) {
            return route.dataset == d_routes[output].dataset;
        });
}

Dropped Reader::dropped() const
{
    Dropped total;
    for (const DatasetInfo& info : d_infos) {
        const Dropped own = info.live ? info.live->dropped() : Dropped{};
        total.late += own.late;
        total.malformed += own.malformed;
    }
    return total;
}

std::optional<std::string> Reader::shortfall() const
{
    if (!is_live() || !(d_options.start || d_options.stop)) {
        return {};
    }
    const std::string name = d_infos.front().live->name();
    if (!d_anchor) {
        return name + ": ended before the first sample that was asked for";
    }
    if (!d_limits.stop || samples_before(*d_limits.stop, time(), d_rate) <= 0) {
        return {};
    }
    return fmt::format("{}: ended {:.6g} s before the time that was asked for",
                       name,
                       *d_limits.stop - time());
}

Target Reader::locate(const Position& position)
{
    const std::lock_guard lock(d_timeline_mutex);
    Target target = timeline().locate(position);
    if (target.places.empty() && d_options.follow) {
        // The end of a followed file is a place to wait at.
        target.places = d_timeline->locate(SampleIndex{ target.index - 1 }).places;
    }
    return target;
}

std::vector<Segment> Reader::segments()
{
    const std::lock_guard lock(d_timeline_mutex);
    return timeline().segments();
}

Outline Reader::outline()
{
    const std::vector<Segment> all = segments();
    Outline made{ all.front().start, all.front().start, {} };
    for (const Segment& segment : all) {
        if (segment.gap > 0 && segment.start - made.stop > 0) {
            made.gaps.emplace_back(made.stop, segment.start);
        }
        const Time end = segment.time_of(segment.samples);
        made.start = segment.start - made.start < 0 ? segment.start : made.start;
        made.stop = end - made.stop > 0 ? end : made.stop;
    }
    return made;
}

void Reader::set_repeat(bool repeat)
{
    if (repeat && (is_live() || d_options.follow)) {
        throw ArgumentError("a pipe, a socket or a followed file cannot repeat");
    }
    d_options.repeat = repeat;
}

const Tuning& Reader::tuning(size_t output) const
{
    return d_decoders[d_routes[output].dataset].tuning(d_routes[output].subchannel);
}

void Reader::go(const Target& target)
{
    for (size_t decoder = 0; decoder < target.places.size(); ++decoder) {
        d_decoders[decoder].restore(&target.places[decoder]);
    }
    d_anchor_clock = clock();
    d_since_anchor = 0;
    d_anchor.reset();
    d_limits.from = target.time;
    d_from_in_fill = target.in_fill;
    d_ended = target.places.empty();
    d_broken = true;
    d_prepared = false;
    d_fill = 0;
}

void Reader::retag()
{
    d_retag = true;
    d_prepared = false;
}

bool Reader::start_again()
{
    d_report.summarise();
    // If a pass gave no sample, repeating it would loop for ever.
    if (!d_options.repeat || !std::exchange(d_emitted, false)) {
        return false;
    }
    go(d_start.value_or(Target{}));
    if (!d_start) {
        for (ChannelDecoder& decoder : d_decoders) {
            decoder.restore(nullptr);
        }
        d_limits.from.reset();
        d_ended = false;
    }
    return true;
}

void Reader::wait()
{
    for (ChannelDecoder& decoder : d_decoders) {
        if (decoder.span().count == 0) {
            decoder.cursor().wait();
            return;
        }
    }
}

Step Reader::prepare(bool patient)
{
    if (d_failure) {
        std::rethrow_exception(std::exchange(d_failure, nullptr));
    }
    while (!d_prepared && d_fill == 0) {
        const Step step = d_ended ? Step::ended : advance_decoders(patient);
        if (step == Step::waiting) {
            return step;
        }
        if (step == Step::ended) {
            d_ended = true;
            if (!start_again()) {
                return step;
            }
        } else if (d_fill == 0 && within_stop()) {
            for (ChannelDecoder& decoder : d_decoders) {
                decoder.tune(d_retag);
                if (decoder.timed()) {
                    anchor(decoder.span().time());
                }
            }
            d_retag = false;
            d_prepared = true;
        }
    }
    return Step::ready;
}

Step Reader::advance_decoders(bool patient)
{
    do {
        for (ChannelDecoder& decoder : d_decoders) {
            if (decoder.span().count == 0) {
                if (const Step step = decoder.load(patient); step != Step::ready) {
                    return step;
                }
                d_broken = d_broken || decoder.span().steps;
                if (decoder.span().record().start.leap) {
                    d_limits.count_leap_second(decoder.span().record().start);
                }
            }
        }
    } while (d_broken && !align());
    if (d_broken) {
        cross_break();
    }
    return Step::ready;
}

//! Drops samples until every decoder is at the same one. Returns false if a decoder must
//! load again.
bool Reader::align()
{
    ChannelDecoder& leader = d_decoders.front();
    if (d_limits.awaits_first_sample()) {
        const auto& first = d_infos.front().first;
        d_limits.resolve_from_first_sample(first ? first->time_of(first->padding.lead)
                                                 : leader.span().time());
    }
    const Rate rate = leader.span().record().layout.rate;
    Time latest = leader.span().time();
    for (ChannelDecoder& decoder : d_decoders) {
        if (d_limits.from && !decoder.skip_to(*d_limits.from)) {
            return false;
        }
        if (const Rate own = decoder.span().record().layout.rate; own != rate) {
            throw FormatError(fmt::format("{}: its rate of {} Hz is not the {} Hz of {}, "
                                          "so the two cannot be read together",
                                          decoder.span().input->name(),
                                          own.hz(),
                                          rate.hz(),
                                          leader.span().input->name()));
        }
        latest = decoder.span().time() - latest > 0 ? decoder.span().time() : latest;
    }
    return d_decoders.size() == 1 ||
           std::all_of(
               d_decoders.begin(), d_decoders.end(), [&](ChannelDecoder& decoder) {
                   return decoder.skip_to(latest + -0.5 / rate.hz());
               });
}

//! Works out what lies between the last sample and the next.
void Reader::cross_break()
{
    const Span& span = d_decoders.front().span();
    const Rate rate = span.record().layout.rate;
    const Time now = span.time();
    d_gap = 0;
    if (d_anchor) {
        d_gap =
            to_count(((now - *d_anchor) - d_rate.seconds(d_since_anchor)) * rate.hz());
        d_fill = fill_for(d_gap, d_rate, rate, d_options);
    } else if (d_limits.from && d_from_in_fill) {
        d_fill = to_count((now - *d_limits.from) * rate.hz());
    }
    d_fill_marks.emplace();
    if (!d_anchor && d_fill > 0) {
        d_fill_marks->time = d_limits.from;
        d_fill_marks->sample_rate = rate.hz();
    }
    anchor(advance(now, -d_fill, rate));
    d_rate = rate;
    if (d_fill > 0) {
        d_gap = 0;
        d_fill = d_limits.stop
                     ? std::clamp<int64_t>(
                           samples_before(*d_limits.stop, *d_anchor, rate), 0, d_fill)
                     : d_fill;
        d_fill_marks->invalid = d_fill;
    } else if (d_gap > 0 && rate.seconds(d_gap) <= d_options.max_gap) {
        d_anchor_clock += rate.seconds(d_gap);
    }
    d_limits.from.reset();
    d_at_break = true;
    d_broken = false;
    d_retag = true;
}

void Reader::anchor(const Time& time)
{
    d_anchor_clock = clock();
    d_anchor = time;
    d_since_anchor = 0;
}

double Reader::phase(size_t output) const
{
    return d_fill > 0 ? unknown : tuning(output).model.phase_at(time());
}

double Reader::frequency(size_t output) const
{
    return d_fill > 0 ? unknown : tuning(output).frequency_at(time());
}

size_t
Reader::read(const std::vector<Sample*>& out, size_t most, const Listener& listener)
{
    size_t done = 0;
    try {
        while (done < most && prepare(false) == Step::ready &&
               (done == 0 || !d_at_break)) {
            d_at_break = false;
            const size_t count = d_fill > 0 ? read_fill(out, done, most - done, listener)
                                            : read_span(out, done, most - done, listener);
            d_emitted = d_emitted || count > 0;
            done += count;
        }
    } catch (const Error&) {
        if (done == 0) {
            throw;
        }
        d_failure = std::current_exception();
    }
    if (d_options.swap_iq) {
        for (Sample* samples : out) {
            swap_iq(samples, done, samples);
        }
    }
    return done;
}

size_t Reader::read_fill(const std::vector<Sample*>& out,
                         size_t at,
                         size_t most,
                         const Listener& listener)
{
    const size_t count = std::min<size_t>(most, d_fill);
    for (size_t output = 0; output < out.size(); ++output) {
        if (d_fill_marks && listener) {
            listener(at, output, *d_fill_marks);
        }
        std::fill_n(out[output] + at, count, Sample{});
    }
    d_fill_marks.reset();
    d_fill -= static_cast<int64_t>(count);
    d_since_anchor += static_cast<int64_t>(count);
    return count;
}

Places
Reader::places_for(size_t dataset, const std::vector<Sample*>& out, size_t at) const
{
    const Span& span = d_decoders[dataset].span();
    Places places{};
    for (size_t output = 0; output < out.size(); ++output) {
        if (const Route& route = d_routes[output]; route.dataset == dataset) {
            require_subchannel(
                span.record().layout, route.subchannel, span.input->name());
            places[route.subchannel] = out[output] + at;
        }
    }
    return places;
}

size_t Reader::read_span(const std::vector<Sample*>& out,
                         size_t at,
                         size_t most,
                         const Listener& listener)
{
    auto count = static_cast<int64_t>(most);
    for (ChannelDecoder& decoder : d_decoders) {
        count = std::min(count, decoder.span().count);
    }
    for (size_t dataset = 0; dataset < d_decoders.size(); ++dataset) {
        ChannelDecoder& decoder = d_decoders[dataset];
        if (const Places places = places_for(dataset, out, at); places != Places{}) {
            count = decoder.decode(count, d_options.scale, places);
        }
        if (count == 0) {
            // The file shrank. Its cursor reports that when it finds no further header.
            decoder.consume(decoder.span().count);
            d_broken = true;
            d_prepared = false;
            return 0;
        }
    }
    for (size_t output = 0; listener && output < out.size(); ++output) {
        if (const ChannelDecoder& decoder = d_decoders[d_routes[output].dataset];
            decoder.marked()) {
            Marks marks = decoder.marks(d_routes[output].subchannel);
            marks.gap = d_gap;
            listener(at, output, marks);
        }
    }
    for (ChannelDecoder& decoder : d_decoders) {
        decoder.consume(count);
        d_prepared = d_prepared && decoder.span().count > 0;
    }
    d_gap = 0;
    d_since_anchor += count;
    return count +
           (d_prepared ? 0 : read_records(out, at + count, most - count, listener));
}

size_t Reader::read_records(const std::vector<Sample*>& out,
                            size_t at,
                            size_t most,
                            const Listener& listener)
{
    ChannelDecoder& decoder = d_decoders.front();
    const Record& record = decoder.span().record();
    if (d_decoders.size() > 1 || out.empty()) {
        return 0;
    }
    auto room = static_cast<int64_t>(most);
    if (d_limits.stop) {
        // The last seconds are left to within_stop().
        const double left = *d_limits.stop - record.start - record.layout.duration() - 1;
        room = std::clamp<int64_t>(to_count(left * record.layout.rate.hz()), 0, room);
    }
    int64_t counted = 0;
    const int64_t count = decoder.decode_records(
        room, d_options.scale, places_for(0, out, at), [&](int64_t before) {
            d_since_anchor += before - counted;
            counted = before;
            if (decoder.timed()) {
                anchor(decoder.span().time());
            }
            if (listener) {
                listener(at + before, 0, decoder.marks(0));
            }
        });
    d_since_anchor += count - counted;
    return count;
}

} // namespace gr::deepspace
