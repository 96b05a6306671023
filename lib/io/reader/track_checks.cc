// SPDX-License-Identifier: GPL-3.0-or-later

// How a track judges a record that does not simply run on from the one before.

#include "io/reader/track.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {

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

std::optional<Found> Track::look_beyond(const Found& found)
{
    return look_ahead(found.offset + found.record.layout.length);
}

//! That of the first record, from \p from on, that its successor continues alike.
std::optional<Layout> Track::steady_layout(Found from)
{
    for (int tried = 0; tried < steady_within; ++tried) {
        const auto next = look_beyond(from);
        if (!next) {
            break;
        }
        if (next->record.layout == from.record.layout &&
            continues(from.record, next->record)) {
            return from.record.layout;
        }
        from = *next;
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
        around.before_changed = d_played->changed;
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
    // Nor does a lone record that names other subchannels.
    const Layout& layout = here.record.layout;
    if (!same_subchannels(layout, d_after->record.layout)) {
        if (const auto third = look_beyond(*d_after);
            third && same_subchannels(layout, third->record.layout)) {
            d_after = third;
        }
    }
    around.after = &d_after->record;
    if (!around.before_is_in_file) {
        const auto third = look_beyond(*d_after);
        around.after_is_steady = third && continues(*around.after, third->record);
    }
    if (around.before_is_in_file ? !same_subchannels(layout, around.before->layout)
                                 : !continues(here.record, *around.after)) {
        around.steady = steady_layout(*d_after);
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
    if (has_stray_subchannels(record, around)) {
        report("header",
               explain(fault::layout) + " the subchannels of the records around",
               "skipped");
        return false;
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
