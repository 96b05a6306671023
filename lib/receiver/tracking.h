// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/clock.h"
#include "core/rate.h"
#include "receiver/status.h"
#include "telemetry/timebase.h"
#include <gnuradio/deepspace/errors.h>
#include <gnuradio/deepspace/signal.h>

#include <algorithm>

namespace gr::deepspace {

//! The most samples in a search window, in a look, or taken to settle.
constexpr size_t most_window = size_t{ 1 } << 21U;

/*!
 * Finds a signal and follows it. Samples wait while there is no lock. Once the loops have
 * found the signal and settled, they are run backwards over those samples, so that the
 * first are received as well as any.
 *
 * A Tracker is a value, which holds loops and their place. Its Search makes them.
 */
template <typename Search>
class Tracking final : public Stage<Sample, typename Search::Tracker::Item>
{
    using Tracker = typename Search::Tracker;
    using Item = typename Tracker::Item;

public:
    //! Throws ArgumentError.
    Tracking(const Signal& signal, const Loops& loops, Report report)
        : d_signal(signal), d_loops(loops), d_report(std::move(report))
    {
        if (signal.sample_rate) {
            configure(checked_rate(*signal.sample_rate));
        }
    }

    double ratio() const override { return d_tracker ? 1 / d_tracker->step() : 0; }
    int64_t owed() const override
    {
        return d_tracker ? to_count((size() - d_tracker->position()) * ratio()) : 0;
    }

    void push(const Sample* samples,
              size_t count,
              const Marks& given,
              Marked<Item>& out) override
    {
        mark(given, out);
        d_clock.advance(static_cast<int64_t>(count));
        const size_t place = d_samples.size();
        d_samples.resize(place + count);
        const auto* values = reinterpret_cast<const float*>(samples);
        std::transform(values,
                       values + 2 * count,
                       reinterpret_cast<float*>(d_samples.data() + place),
                       [](float value) { return std::abs(value) < 1e15F ? value : 0; });
        run(false, out);
    }

    void flush(Marked<Item>& out) override
    {
        if (d_tracker) {
            run(true, out);
            d_base += static_cast<int64_t>(d_samples.size());
            d_samples.clear();
            restart();
        }
    }

private:
    //! Looks in a row that must fail before the lock is lost.
    static constexpr int most_misses = 2;

    double size() const { return static_cast<double>(d_samples.size()); }

    void configure(double rate)
    {
        d_search.emplace(d_signal, d_loops, rate);
        d_rate = rate;
        d_windows = d_search->windows();
        // At high rates only some windows are searched, so that noise is passed in real
        // time.
        d_stride =
            std::clamp<size_t>(static_cast<size_t>(rate / 1e6),
                               1,
                               std::max<size_t>(2 * most_window / d_windows.back(), 1));
        restart();
    }

    void restart()
    {
        d_tracker = d_search->idle();
        d_misses = most_misses;
        d_scan = d_scan_origin = 0;
        d_trial.reset();
        d_timebase.restamp();
    }

    void mark(Marks marks, Marked<Item>& out)
    {
        if (d_signal.sample_rate && (marks.sample_rate || d_clock.rate() == 0)) {
            marks.sample_rate = d_signal.sample_rate;
        }
        const double jump = d_clock.mark(marks);
        marks.gap = marks.gap != 0 ? marks.gap : to_count(jump * d_clock.rate());
        if (marks.gap != 0 || d_clock.rate() != d_rate) {
            flush(out);
        }
        if (d_clock.rate() == 0) {
            throw ArgumentError("the stream has no rx_rate tag; give sample_rate");
        }
        if (d_clock.rate() != d_rate) {
            configure(d_clock.rate());
        }
        const int64_t index = d_base + static_cast<int64_t>(d_samples.size());
        d_timebase.mark(index, marks);
        if (marks.downconversion || marks.frequency) {
            d_tunings.emplace_back(index, *d_clock.model());
        }
    }

    void run(bool ending, Marked<Item>& out)
    {
        while (d_misses < most_misses ? track(ending, out)
               : d_trial              ? settle(ending, out)
                                      : scan(ending, out)) {
        }
        while (ending && track(true, out)) {
        }
        // Samples are dropped once that moves no more than it frees.
        const double spent = std::floor(d_tracker->position() - d_tracker->margin());
        if (spent > size() / 2 && spent < size()) {
            d_samples.erase(d_samples.begin(), d_samples.begin() + to_count(spent));
            d_base += to_count(spent);
            d_scan -= to_count(spent);
            d_scan_origin -= to_count(spent);
            d_tracker->shift(-spent);
            if (d_trial) {
                d_trial->tracker.shift(-spent);
                d_trial->best.shift(-spent);
            }
        }
    }

    std::optional<Look>
    look(Tracker& tracker, bool ending, std::vector<Item>& items) const
    {
        if (!ending && tracker.position() + tracker.span() + tracker.margin() > size()) {
            return {};
        }
        const Look made = tracker.run(d_samples, size(), items);
        return made.count > 0 ? std::optional(made) : std::nullopt;
    }

    bool track(bool ending, Marked<Item>& out)
    {
        const std::optional<Tracker> before =
            d_misses == most_misses - 1 ? d_tracker : std::nullopt;
        std::optional<Look> made = look(*d_tracker, ending, out.items);
        if (!made) {
            return false;
        }
        if (d_misses < most_misses) {
            d_misses = made->status.locked ? 0 : d_misses + 1;
            d_scan = d_scan_origin = to_count(std::ceil(made->first));
        }
        // The look that loses the lock may hold the start of another signal.
        if (before && d_misses == most_misses) {
            d_tracker = before;
            out.items.resize(out.items.size() - made->count);
            return true;
        }
        made->status.locked = d_misses < most_misses;
        publish(*made, out.items.size() - made->count, out);
        return true;
    }

    bool scan(bool ending, Marked<Item>& out)
    {
        const auto history = static_cast<double>((d_stride + 1) * d_windows.back());
        if (d_tracker->position() + d_tracker->span() + history <
            static_cast<double>(d_scan)) {
            return track(ending, out);
        }
        const int64_t end = d_scan + static_cast<int64_t>(d_windows.front());
        const auto available = static_cast<int64_t>(d_samples.size());
        if (end > available) {
            return ending && search_the_rest();
        }
        d_scan = end;
        for (const size_t window : d_windows) {
            const auto scanned = static_cast<size_t>(end - d_scan_origin);
            if (scanned % window == 0 && (scanned / window - 1) % d_stride == 0) {
                search(end, window, window == d_windows.back());
            }
        }
        return true;
    }

    //! Once, at the end of the input, in the longest window that the waiting samples
    //! fill.
    bool search_the_rest()
    {
        const auto end = static_cast<int64_t>(d_samples.size());
        size_t window = d_windows.front();
        const double waiting = std::min(size() - std::max(d_tracker->position(), 0.0),
                                        static_cast<double>(d_windows.back()));
        if (d_scan > end || static_cast<double>(window) > waiting) {
            return false;
        }
        while (2 * static_cast<double>(window) <= waiting) {
            window *= 2;
        }
        d_scan = end + 1;
        search(end, window, true);
        return true;
    }

    void search(int64_t end, size_t window, bool last)
    {
        if (std::optional<Tracker> found =
                d_search->find(&d_samples[end - window], window, last)) {
            found->shift(static_cast<double>(end - window));
            d_trial =
                Trial{ *found, *found, static_cast<double>(d_base + end + most_window) };
        }
    }

    bool settle(bool ending, Marked<Item>& out)
    {
        Trial& trial = *d_trial;
        d_scratch.clear();
        const std::optional<Look> made = look(trial.tracker, ending, d_scratch);
        if (!made && !ending) {
            return false;
        }
        if (made && made->status.locked) {
            trial.best = trial.tracker;
            ++trial.hits;
            trial.misses = 0;
        } else {
            ++trial.misses;
        }
        const bool ripe =
            (trial.tracker.is_settled() && trial.hits > 2) ||
            static_cast<double>(d_base) + trial.tracker.position() > trial.deadline;
        const bool sure = trial.hits >= (made ? 2 : 1);
        if (sure && (ripe || trial.misses >= most_misses)) {
            go_back(trial.best, out);
            d_trial.reset();
        } else if (trial.misses >= most_misses) {
            d_trial.reset();
        }
        return true;
    }

    void go_back(Tracker& found, Marked<Item>& out)
    {
        const double end = std::min(std::ceil(found.position() + found.margin()), size());
        const std::vector<Sample> reversed(d_samples.rend() - to_count(end),
                                           d_samples.rend());
        Tracker back = found;
        back.reverse(end);
        d_scratch.clear();
        std::vector<Look> looks;
        while (
            looks.emplace_back(back.run(reversed, end - d_tracker->position(), d_scratch))
                .count > 0) {
        }
        back.reverse(end);
        const size_t first = out.items.size();
        out.items.insert(out.items.end(), d_scratch.rbegin(), d_scratch.rend());
        found.join(*d_tracker, back, out.items.data() + first, d_scratch.size());
        size_t place = first;
        for (auto each = looks.rbegin() + 1; each != looks.rend();
             place += each++->count) {
            each->first = end - std::exchange(each->end, end - each->first);
            each->status.locked =
                each->status.locked || each + 1 == looks.rend() || each[1].status.locked;
            publish(*each, place, out);
        }
        d_tracker = found;
        d_misses = 0;
    }

    void publish(Look& made, size_t place, Marked<Item>& out)
    {
        // An item's time is that of its start, and a sample's that of its middle.
        const double within = made.first - (Tracker::keeps_samples ? 0 : 0.5);
        const double start = static_cast<double>(d_base) + within;
        const auto count = static_cast<double>(made.count);
        const double step = (made.end - made.first) / count;
        const double error = start - d_due;
        if (std::max(std::abs(error), std::abs(error + count * (step - d_stamped_step))) >
            0.01 * step) {
            d_timebase.restamp();
        }
        const size_t marks = out.marks.size();
        d_timebase.stamp({ d_base + to_count(std::floor(within)),
                           within - std::floor(within),
                           step,
                           made.count },
                         place,
                         out.marks);
        if (out.marks.size() > marks) {
            d_due = start;
            d_stamped_step = step;
        }
        d_due += d_stamped_step * count;

        Status& status = made.status;
        const double middle = (made.first + made.end - 1) / 2;
        const int64_t index = d_base + to_count(std::floor(middle));
        status.time = d_timebase.time(index, middle - std::floor(middle));
        status.seconds = (static_cast<double>(d_base) + middle) / d_rate;
        while (d_tunings.size() > 1 && d_tunings[1].first <= index) {
            d_tunings.pop_front();
        }
        if (!status.locked) {
            status = { status.of_carrier, false, status.time, status.seconds };
        } else if (!d_tunings.empty()) {
            const Downconversion& tuning = d_tunings.front().second;
            status.sky_frequency_hz =
                status.residual_hz +
                tuning.frequency_at(status.time.value_or(tuning.epoch));
        }
        d_report(status);
    }

    struct Trial {
        Tracker tracker;
        //! As it was after the last look in lock.
        Tracker best;
        double deadline;
        int hits = 0;
        int misses = 0;
    };

    const Signal d_signal;
    const Loops d_loops;
    const Report d_report;
    Clock d_clock;
    Timebase d_timebase;
    std::deque<std::pair<int64_t, Downconversion>> d_tunings;
    double d_rate = 0;
    std::optional<Search> d_search;
    //! Rising, each a multiple of the last.
    std::vector<size_t> d_windows;
    size_t d_stride = 1;

    std::vector<Sample> d_samples;
    //! Samples before those.
    int64_t d_base = 0;
    std::optional<Tracker> d_tracker;
    int d_misses = most_misses;
    std::optional<Trial> d_trial;
    //! Where the search has got to, and where it began.
    int64_t d_scan = 0;
    int64_t d_scan_origin = 0;
    std::vector<Item> d_scratch;
    //! Where the next item begins by the last time mark, and that mark's samples an item.
    double d_due = 0;
    double d_stamped_step = 0;
};

} // namespace gr::deepspace
