// SPDX-License-Identifier: GPL-3.0-or-later

#include "io/track.h"
#include "io/file_input.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {

Track::Track(Survey survey, Report& report)
    : d_survey(std::move(survey)), d_report(report)
{
    rewind();
}

std::shared_ptr<Input> Track::open(size_t file) const
{
    if (d_survey.live) {
        return d_survey.live;
    }
    return std::make_shared<FileInput>(
        d_survey.files[file].path, d_survey.follow && file + 1 == d_survey.files.size());
}

void Track::rewind()
{
    restore({ 0, 0, d_survey.live ? d_survey.near : d_survey.files.front().near, {} });
}

void Track::restore(const Bookmark& bookmark)
{
    if (!d_input || bookmark.file != d_file) {
        d_input = open(bookmark.file);
    }
    d_bookmark = bookmark;
    d_file = bookmark.file;
    d_played = bookmark.played;
    d_near = bookmark.near;
    d_framer.reset();
    d_state = State::between;
}

void Track::pass(int64_t records)
{
    Played last = *d_played;
    const Layout& layout = last.record.layout;
    last.offset += records * layout.length;
    last.record.start = last.record.time_of(records * layout.samples);
    restore({ d_file, last.offset + layout.length, last.record.start, last });
}

void Track::wait() { d_input->wait(); }

void Track::report(const std::string& kind,
                   const std::string& message,
                   const std::string& remedy,
                   bool lawful)
{
    d_report.add(
        { d_input->name(), d_framer->here().offset, kind, message }, remedy, lawful);
}

Step Track::next(Span& span, bool patient)
{
    for (;;) {
        if (d_state != State::playing && d_state != State::skipping) {
            if (const Step step = next_record(patient); step != Step::ready) {
                return step;
            }
        }
        const Located& here = d_framer->here();
        const Record& record = here.record;
        const uint64_t data = here.offset + codec()->format().header_size;
        const int64_t whole = record.layout.samples - record.padding.trail;
        const uint64_t own_end = std::max(d_framer->own_end(), data);
        int64_t end = own_end == here.end()
                          ? whole
                          : std::min(whole, record.layout.samples_in(own_end - data));
        const int64_t first = d_opened ? d_played->end : record.padding.lead;
        end = record.retune > first ? std::min(end, record.retune) : end;
        if (d_state == State::playing && first < end) {
            span = { &here,
                     d_input.get(),
                     d_file,
                     first,
                     end - first,
                     !d_opened,
                     !d_opened && steps_at(first) };
            if (!d_opened) {
                d_bookmark = { d_file, here.offset, d_near, d_played };
                keep_date(record, span.steps);
            }
            d_played = { { here.offset, record }, d_file, end };
            d_opened = true;
            return Step::ready;
        }
        if (!d_framer->growing()) {
            close_record();
            continue;
        }
        const uint64_t before = d_framer->own_end();
        d_framer->grow(patient);
        if (d_framer->growing() && d_framer->own_end() == before) {
            return Step::waiting;
        }
    }
}

// A few wrong times must not carry the date off, so a far one has to prove itself first.
void Track::keep_date(const Record& record, bool steps)
{
    d_steady_records = steps ? 0 : d_steady_records + 1;
    if (d_steady_records >= 16 || std::abs(record.start - d_near) < 600) {
        d_near = record.start;
    }
}

void Track::close_record()
{
    const bool played = d_state == State::playing;
    d_state = State::between;
    const Located& here = d_framer->here();
    if (played && d_framer->own_end() < here.end()) {
        report("cut",
               fmt::format("the record is cut short at {} of its {} bytes",
                           d_framer->own_end() - here.offset,
                           here.record.layout.length),
               "its whole samples are kept");
    }
}

Step Track::frame(bool patient)
{
    for (;;) {
        if (d_survey.codec == nullptr) {
            const auto identity = identify(*d_input, nullptr, d_bookmark.near);
            if (!identity) {
                return Step::waiting;
            }
            d_survey.codec = identity->codec;
        }
        if (!d_framer) {
            d_framer.emplace(d_input, *codec(), d_report, d_bookmark.offset);
        }
        const Step step = d_framer->next(
            d_near, d_played ? &d_played->record.layout : nullptr, patient);
        if (step != Step::ended || d_file + 1 >= d_survey.files.size()) {
            return step;
        }
        restore({ d_file + 1, 0, d_survey.files[d_file + 1].near, d_played });
    }
}

Step Track::next_record(bool patient)
{
    if (d_state == State::between) {
        if (const Step step = frame(patient); step != Step::ready) {
            return step;
        }
        d_opened = false;
        d_state = runs_on() ? State::playing : State::examining;
    }
    if (d_state == State::examining) {
        // A repeat is known only by all of its bytes.
        if (d_framer->growing() && goes_back() &&
            d_input->can_hold(2 * d_framer->here().record.layout.length)) {
            d_framer->grow(patient);
            if (d_framer->growing()) {
                return Step::waiting;
            }
        }
        d_state = examine() ? State::playing : State::skipping;
    }
    return Step::ready;
}

//! The usual case, which needs no closer look.
bool Track::runs_on()
{
    const Located& here = d_framer->here();
    const Record& record = here.record;
    return d_played && record.faults == 0 && record.channel == d_played->record.channel &&
           record.layout == d_played->record.layout &&
           d_framer->own_end() == here.end() && follows(d_played->record, record);
}

//! The next sound record of our channel, beyond any junk and other channels' records.
std::optional<Found> Track::look_ahead(uint64_t from)
{
    for (int passed = 0; passed < 1000; ++passed) {
        const auto found =
            find_header(*d_input, *codec(), { from, from + (1 << 20) }, d_near, is_sound);
        if (!found || found->record.channel == d_survey.channel) {
            return found;
        }
        from = found->offset + found->record.layout.length;
    }
    return {};
}

Neighbours Track::neighbours()
{
    const Located& here = d_framer->here();
    Neighbours around;
    if (d_played) {
        around.before = &d_played->record;
        around.before_is_in_file = d_played->file == d_file;
    }
    if (d_framer->growing()) {
        return around;
    }
    d_after = look_ahead(d_framer->own_end());
    around.is_last = !d_after && d_input->complete();
    // A record's own copy says nothing about it.
    const uint64_t opening = std::min<uint64_t>(here.record.layout.length, 1024);
    if (!d_after ||
        same_bytes(*d_input, here.offset, *d_input, d_after->offset, opening)) {
        return around;
    }
    around.after = &d_after->record;
    if (!around.before_is_in_file) {
        const auto third = look_ahead(d_after->offset + around.after->layout.length);
        around.after_is_steady = third && follows(*around.after, third->record);
    }
    return around;
}

//! Whether the record is to be played.
bool Track::examine()
{
    const Located& here = d_framer->here();
    if (!d_survey.channel) {
        d_survey.channel = here.record.channel;
    }
    if (here.record.channel != *d_survey.channel && !d_survey.channel_implied) {
        return false;
    }
    const Neighbours around = neighbours();
    if (!is_ours(around)) {
        return false;
    }
    if (goes_back() && is_repeat()) {
        report("repeat",
               fmt::format("the record of {} is repeated with the same bytes",
                           to_string(here.record.start)),
               "dropped");
        return false;
    }
    const uint64_t own_size = d_framer->own_end() - here.offset;
    if (!d_framer->growing() && own_size < here.record.layout.length &&
        same_bytes(*d_input, here.offset, *d_input, d_framer->own_end(), own_size)) {
        report("repeat",
               "the record is cut short and then starts again",
               "the cut copy is dropped");
        return false;
    }
    return mend(around);
}

bool Track::is_ours(const Neighbours& around)
{
    Record& record = d_framer->here().record;
    const int ours = *d_survey.channel;
    if (record.channel == ours) {
        return true;
    }
    if (fills_slot(record, around)) {
        report(
            "header",
            fmt::format("channel is {} in a run of sub-channel {}", record.channel, ours),
            "read as that one");
        record.channel = ours;
        return true;
    }
    if (d_survey.live) {
        throw ArgumentError(choose_a_channel(d_input->name(), { ours, record.channel }));
    }
    report("channel",
           fmt::format("the record is of sub-channel {}, not {}", record.channel, ours),
           "skipped; the channel option reads it");
    return false;
}

bool Track::goes_back()
{
    const Record& record = d_framer->here().record;
    return d_played && (record.faults & fault::time) == 0 &&
           record.start - d_played->record.start <= 0;
}

bool Track::is_repeat()
{
    const Located& here = d_framer->here();
    if (d_framer->growing()) {
        return false;
    }
    const std::shared_ptr<Input> earlier =
        d_played->file == d_file ? d_input : open(d_played->file);
    const auto copy_at = [&](uint64_t offset) {
        return same_bytes(
            *earlier, offset, *d_input, here.offset, d_framer->own_end() - here.offset);
    };
    const uint64_t latest = d_played->offset;
    const double back = std::round((d_played->record.start - here.record.start) /
                                   here.record.layout.duration()) *
                        static_cast<double>(here.record.layout.length);
    if (back <= static_cast<double>(latest) &&
        copy_at(latest - static_cast<uint64_t>(back))) {
        return true;
    }
    // Junk, a gap or another sub-channel may lie in between.
    const Range recent{ latest - std::min<uint64_t>(latest, 1 << 20), latest + 1 };
    const auto twin = find_bytes(
        *earlier, recent, { here.header.data(), codec()->format().header_size });
    return twin && copy_at(*twin);
}

bool Track::mend(const Neighbours& around)
{
    Located& here = d_framer->here();
    Record& record = here.record;
    const auto explain = [&](unsigned which) {
        return codec()->explain(here.header.data(), which);
    };
    if (record.faults != 0 && record.faults != fault::time) {
        report(
            "header", explain(record.faults), "the record is read as its neighbours are");
    }
    if (mend_layout(record, around)) {
        report("header",
               explain(fault::layout) + " the times around",
               "the record is read as its neighbours are");
    }
    const TimeMend mended = mend_time(record, around);
    if (mended == TimeMend::hopeless) {
        report("header", explain(fault::time), "skipped, since no other record dates it");
    } else if (mended != TimeMend::none) {
        report("header",
               explain(fault::time),
               fmt::format("its place in the file makes it {}{}",
                           to_string(record.start),
                           mended == TimeMend::assumed
                               ? ", which is not sure, so it is flagged"
                               : ""));
    }
    record.faults = 0;
    return mended != TimeMend::hopeless;
}

bool Track::steps_at(int64_t first)
{
    if (!d_played) {
        return true;
    }
    const Record& record = d_framer->here().record;
    const Layout& now = record.layout;
    const Layout& before = d_played->record.layout;
    const bool changed = now.rate != before.rate || now.bits != before.bits;
    const double step = (record.start - d_played->record.start) -
                        before.rate.seconds(d_played->end) +
                        (first != 0 ? now.rate.seconds(first) : 0);
    if (!changed && std::abs(step) < time_tolerance) {
        return false;
    }
    // Files that follow one another need not join.
    const bool lawful = d_played->file != d_file;
    if (changed) {
        report("change",
               fmt::format("{} Hz at {} bits follows {} Hz at {} bits",
                           now.rate.hz(),
                           now.bits,
                           before.rate.hz(),
                           before.bits),
               {},
               lawful);
    }
    if (const int64_t gap = to_count(step * now.rate.hz()); gap != 0) {
        const std::string time = to_string(record.time_of(first));
        report("gap",
               gap > 0
                   ? fmt::format(
                         "{} samples ({:.9g} s) are missing before {}", gap, step, time)
                   : fmt::format("time goes back by {:.9g} s, to {}", -step, time),
               {},
               lawful);
    }
    return true;
}

} // namespace gr::deepspace
