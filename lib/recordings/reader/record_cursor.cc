// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/record_cursor.h"
#include "recordings/reader/followed_files.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {

RecordCursor::RecordCursor(DatasetInfo info, Report& report)
    : d_info(std::move(info)), d_report(report)
{
    if (d_info.followed) {
        d_info.files = d_info.followed->files();
    }
    rewind();
}

void RecordCursor::rewind()
{
    restore({ 0, 0, d_info.live ? d_info.near : d_info.files.front().near, {} });
}

void RecordCursor::restore(const Bookmark& bookmark)
{
    if (!d_input || bookmark.file != d_file) {
        d_input = d_info.open(bookmark.file);
    }
    d_bookmark = bookmark;
    d_file = bookmark.file;
    d_played = bookmark.played;
    d_near = bookmark.near;
    d_splitter.reset();
    d_state = State::between;
}

void RecordCursor::pass(int64_t records)
{
    Played last = *d_played;
    last.changed = false;
    const Layout& layout = last.record.layout;
    last.offset += records * layout.length;
    last.record.start = last.record.time_of(records * layout.samples);
    keep_date(last.record, d_steady_records + records);
    restore({ d_file, last.offset + layout.length, d_near, last });
}

void RecordCursor::wait()
{
    if (d_info.follow && d_info.followed && !d_input->complete()) {
        FollowedFiles::Waiting waiting{ codec(), d_near, {} };
        if (d_played) {
            waiting.end = d_played->record.time_of(d_played->end);
            waiting.period = d_played->record.layout.rate.seconds(1);
        }
        if (d_info.followed->find_next(waiting)) {
            d_info.files = d_info.followed->files();
            d_input->stop_following();
        }
    }
    d_input->wait();
}

RecordChecker RecordCursor::checker()
{
    return { d_info, *d_splitter, d_file, d_played, d_near, d_report };
}

void RecordCursor::note_opened(bool steps)
{
    const Located& here = d_splitter->here();
    d_bookmark = { d_file, here.offset, d_near, d_played };
    keep_date(here.record, steps ? 0 : d_steady_records + 1);
}

void RecordCursor::note_played(int64_t end)
{
    const Located& here = d_splitter->here();
    const bool changed =
        d_played &&
        (d_opened ? d_played->changed : d_played->record.layout != here.record.layout);
    d_played = { { here.offset, here.record }, d_file, end, changed };
    d_opened = true;
}

Step RecordCursor::next(Span& span, bool patient)
{
    for (;;) {
        if (d_state != State::playing && d_state != State::skipping) {
            if (const Step step = next_record(patient); step != Step::ready) {
                return step;
            }
        }
        const Located& here = d_splitter->here();
        const Record& record = here.record;
        const uint64_t data = here.offset + codec()->format().header_size;
        const int64_t whole = record.layout.samples - record.padding.trail;
        const uint64_t own_end = std::max(d_splitter->own_end(), data);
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
                     !d_opened && checker().report_step(first) };
            if (!d_opened) {
                note_opened(span.steps);
            }
            note_played(end);
            return Step::ready;
        }
        if (!d_splitter->growing()) {
            close_record();
            continue;
        }
        const uint64_t before = d_splitter->own_end();
        d_splitter->grow(patient);
        if (d_splitter->growing() && d_splitter->own_end() == before) {
            return Step::waiting;
        }
    }
}

// A few wrong times must not change the date, so a distant time counts only once another
// confirms it.
void RecordCursor::keep_date(const Record& record, int64_t steady_records)
{
    d_steady_records = steady_records;
    if (d_steady_records >= 16 || std::abs(record.start - d_near) < 600) {
        d_near = record.start;
    }
}

void RecordCursor::close_record()
{
    const bool played = d_state == State::playing;
    d_state = State::between;
    const Located& here = d_splitter->here();
    if (played && d_splitter->own_end() < here.end()) {
        checker().report(
            "cut",
            fmt::format("the record is cut short at {} of its {} bytes",
                        std::max(d_splitter->own_end(), here.offset) - here.offset,
                        here.record.layout.length),
            "its whole samples are kept");
    }
}

Step RecordCursor::frame(bool patient)
{
    for (;;) {
        if (d_info.codec == nullptr) {
            const auto identity = identify(*d_input, nullptr, d_bookmark.near);
            if (!identity) {
                return Step::waiting;
            }
            d_info.codec = identity->codec;
        }
        if (!d_splitter) {
            d_splitter.emplace(d_input, *codec(), d_report, d_bookmark.offset);
        }
        const Step step = d_splitter->next(
            d_near, d_played ? &d_played->record.layout : nullptr, patient);
        if (step != Step::ended || d_file + 1 >= d_info.files.size()) {
            return step;
        }
        restore({ d_file + 1, 0, d_info.files[d_file + 1].near, d_played });
    }
}

Step RecordCursor::next_record(bool patient)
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
        if (d_splitter->growing() && checker().goes_back() &&
            d_input->can_hold(2 * d_splitter->here().record.layout.length)) {
            d_splitter->grow(patient);
            if (d_splitter->growing()) {
                return Step::waiting;
            }
        }
        d_state = checker().should_play() ? State::playing : State::skipping;
    }
    return Step::ready;
}

//! Handles the usual case, in which a record simply continues the one before.
bool RecordCursor::runs_on()
{
    const Located& here = d_splitter->here();
    const Record& record = here.record;
    return d_played && record.faults == 0 && record.channel == d_played->record.channel &&
           record.layout == d_played->record.layout &&
           d_splitter->own_end() == here.end() && follows(d_played->record, record);
}

} // namespace gr::deepspace
