// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/input_tags.h"
#include "blocks/tags.h"
#include "core/calendar.h"
#include "pipeline/clock.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <utility>

namespace gr::deepspace {
namespace {

//! Adds to one item's marks what has been said of it later.
void merge(std::optional<Marks>& into, Marks later)
{
    if (into) {
        const bool has_tuning = later.frequency || later.downconversion;
        later.time = later.time ? later.time : into->time;
        later.overrules_rate =
            later.sample_rate ? later.overrules_rate : into->overrules_rate;
        later.sample_rate = later.sample_rate ? later.sample_rate : into->sample_rate;
        later.frequency = has_tuning ? later.frequency : into->frequency;
        later.downconversion = has_tuning ? later.downconversion : into->downconversion;
        later.record = later.record ? later.record : into->record;
        later.gap += into->gap;
        later.invalid = std::max(later.invalid, into->invalid);
    }
    into = std::move(later);
}

} // namespace

void InputTags::start(const gr::block& block, int port)
{
    d_corrector.start(block, port);
    d_feed = feed_of(block);
    claim_stock_inputs(block);
    d_has_alteration = false;
}

InputTags::Event& InputTags::event_at(uint64_t index)
{
    index = std::max(index, d_released);
    auto after = d_events.end();
    while (after != d_events.begin() && std::prev(after)->index > index) {
        --after;
    }
    if (after != d_events.begin() && std::prev(after)->index == index) {
        return *std::prev(after);
    }
    Event& made = *d_events.emplace(after);
    made.index = index;
    return made;
}

void InputTags::add(std::vector<gr::tag_t>& tags, uint64_t first, size_t count)
{
    static const pmt::pmt_t rate_key = pmt::mp("rx_rate");
    std::stable_sort(
        tags.begin(), tags.end(), [](const gr::tag_t& a, const gr::tag_t& b) {
            return a.offset < b.offset;
        });
    for (auto tag = tags.begin(); tag != tags.end();) {
        const uint64_t offset = tag->offset;
        const uint64_t index = d_added + (std::max(offset, first) - first);
        try {
            TagReader reader;
            const gr::tag_t* signed_one = nullptr;
            bool marked = false;
            for (; tag != tags.end() && tag->offset == offset; ++tag) {
                if (!reader.add(tag->key, tag->value)) {
                    event_at(index).foreign.push_back(*tag);
                    continue;
                }
                marked = true;
                if (tag->key == rate_key ||
                    (signed_one == nullptr && !d_corrector.has_origin())) {
                    signed_one = &*tag;
                }
            }
            if (marked) {
                Marks marks = reader.marks();
                if (signed_one != nullptr) {
                    d_corrector.find_origin(*signed_one, marks);
                }
                add_marks(index, std::move(marks));
            }
        } catch (const ArgumentError&) {
            event_at(index).error = std::current_exception();
            d_has_marks = true;
            break;
        }
    }
    note_changes(first);
    d_added += count;
}

void InputTags::add_marks(uint64_t index, Marks marks)
{
    const bool opens = !std::exchange(d_has_marks, true) && d_released == 0 &&
                       index <= d_corrector.lead();
    const uint64_t place = index + d_corrector.correct(index, marks);
    if (!std::exchange(d_has_alteration, true)) {
        event_at(opens ? 0 : index).alteration = d_corrector.alteration();
    }
    // A filter gives samples before the one that the first tags speak of.
    if (opens && place > 0) {
        Marks opening = marks;
        opening.gap = 0;
        opening.invalid += opening.invalid > 0 ? place : 0;
        if (const double rate = d_corrector.rate(); marks.time && rate > 0) {
            opening.time = *marks.time + -static_cast<double>(place) / rate;
        }
        merge(event_at(0).marks, opening);
    }
    merge(event_at(place).marks, std::move(marks));
}

//! \p first is GNU Radio's offset of the next item to be added.
void InputTags::note_changes(uint64_t first)
{
    const Effect before = d_corrector.alteration().effect;
    const double rate_before = d_corrector.rate();
    const auto doubt = d_corrector.look_for_changes();
    if (!doubt) {
        return;
    }
    const auto index_of = [&](double offset) {
        const int64_t ahead = to_count(offset - static_cast<double>(first));
        return std::max<int64_t>(static_cast<int64_t>(d_added) + ahead,
                                 static_cast<int64_t>(d_released));
    };
    Event& event = event_at(index_of(std::floor(doubt->first)));
    event.alteration = d_corrector.alteration();
    event.slip += event.alteration->effect.delay - before.delay;
    Marks marks = d_corrector.restated_rate();
    marks.sample_rate =
        d_corrector.rate() == rate_before ? std::nullopt : marks.sample_rate;
    marks.invalid = index_of(std::ceil(doubt->end)) - event.index;
    merge(event.marks, marks);
}

bool InputTags::awaits_first_tags() const
{
    return !d_has_marks && d_released == 0 && d_added <= d_corrector.lead();
}

void InputTags::release(size_t count, const std::function<void(MarkedRun&)>& visit)
{
    for (size_t done = 0; done < count;) {
        MarkedRun run;
        if (!d_events.empty() && d_events.front().index == d_released) {
            Event event = std::move(d_events.front());
            d_events.pop_front();
            apply(event);
            run.marks = std::move(event.marks);
            run.foreign = std::move(event.foreign);
        }
        if (d_released == 0) {
            run.marks = run.marks.value_or(Marks{});
            run.marks->is_live = !d_feed.is_replayed && !d_feed.is_dated;
        }
        run.at = done;
        run.count =
            d_events.empty()
                ? count - done
                : std::min<uint64_t>(count - done, d_events.front().index - d_released);
        done += run.count;
        d_released += run.count;
        visit(run);
    }
}

void InputTags::apply(Event& event)
{
    if (event.error) {
        std::rethrow_exception(event.error);
    }
    const auto tuning_of = [](const Alteration& each) {
        return std::pair(each.effect.shift, each.radio ? each.radio->frequency : 0);
    };
    const bool is_retuned =
        event.alteration && tuning_of(*event.alteration) != tuning_of(d_alteration);
    d_alteration = event.alteration.value_or(d_alteration);
    if (!event.marks && !is_retuned) {
        return;
    }
    Marks& marks = event.marks ? *event.marks : event.marks.emplace();
    if (!marks.time && d_time && d_rate > 0 && (event.slip != 0 || marks.sample_rate)) {
        const Time now = time_after(
            d_time->second, static_cast<int64_t>(d_released - d_time->first), 0, d_rate);
        d_time = { d_released, now + -event.slip / d_rate };
        marks.time = event.slip != 0 ? std::optional(d_time->second) : std::nullopt;
    }
    d_time = marks.time ? std::pair(d_released, *marks.time) : d_time;
    if (marks.sample_rate || d_rate == 0) {
        d_rate = chosen_rate(d_corrector.needs().given_rate, marks).value_or(0);
    }
    tune(marks, is_retuned);
}

void InputTags::tune(Marks& marks, bool is_restated)
{
    const InputNeeds& needs = d_corrector.needs();
    if (marks.frequency || marks.downconversion) {
        if (!d_frequency && !d_model) {
            d_given_frequency_is_tagged =
                needs.given_frequency && marks.frequency == needs.given_frequency;
        }
        d_frequency = marks.frequency;
        d_model = marks.downconversion;
    } else if (is_restated) {
        marks.frequency = d_model ? std::nullopt : d_frequency;
        marks.downconversion = d_model;
    } else {
        return;
    }
    const auto& [effect, radio] = d_alteration;
    d_mixer_origin = is_restated ? std::nullopt : d_mixer_origin;
    if (effect.shift == 0 && !radio) {
        return;
    }
    double hz = (needs.swaps_iq ? -1 : 1) * effect.shift * d_rate;
    if (std::abs(hz - std::round(hz)) < std::max(effect.shift_error * d_rate, 1e-6)) {
        hz = std::round(hz);
    }
    if (marks.frequency) {
        marks.frequency = (radio ? radio->frequency : *marks.frequency) - hz;
    }
    if (auto& model = marks.downconversion) {
        d_mixer_origin = d_mixer_origin.value_or(whole_second(model->epoch));
        model->add_tone(-hz, *d_mixer_origin);
    }
    marks.overrules_frequency = d_given_frequency_is_tagged;
    if (marks.overrules_frequency) {
        d_corrector.report().notice(
            "stale frequency",
            fmt::format(
                "the frequency that was given, {:.14g} Hz, is that before a mixer or "
                "a retuning, so the stream's true frequency is taken",
                *needs.given_frequency));
    }
}

} // namespace gr::deepspace
