// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/checks.h"
#include "core/rate.h"
#include "receiver/scan.h"
#include "receiver/stamper.h"
#include <gnuradio/deepspace/modulation.h>

#include <algorithm>

namespace gr::deepspace {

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
    Tracking(const Signal& signal, const Loops& loops, StatusListener report)
        : d_signal(signal),
          d_loops(loops),
          d_stamper(signal.sample_rate, std::move(report))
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
        mark(given, static_cast<int64_t>(count), out);
        const size_t place = d_samples.size();
        d_samples.insert(d_samples.end(), samples, samples + count);
        auto* values = reinterpret_cast<float*>(d_samples.data() + place);
        std::transform(values, values + 2 * count, values, [](float value) {
            return std::abs(value) < 1e15F ? value : 0;
        });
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
        d_scan = Scan(d_search->windows(), rate);
        restart();
    }

    void restart()
    {
        d_tracker = d_search->idle();
        d_misses = most_misses;
        d_scan.restart(0);
        d_trial.reset();
        d_stamper.restamp();
    }

    void mark(const Marks& given, int64_t count, Marked<Item>& out)
    {
        const Marks marks = d_stamper.complete(given);
        const double rate = d_stamper.rate();
        if (marks.gap != 0 || rate != d_rate) {
            flush(out);
        }
        if (rate == 0) {
            throw ArgumentError(
                "the first sample has no rx_rate tag, so sample_rate must be given");
        }
        if (rate != d_rate) {
            configure(rate);
        }
        d_stamper.note(d_base + static_cast<int64_t>(d_samples.size()), marks, count);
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
            d_scan.shift(-to_count(spent));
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
            d_scan.restart(to_count(std::ceil(made->first)));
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
        if (d_tracker->position() + d_tracker->span() <
            static_cast<double>(d_scan.settled())) {
            return track(ending, out);
        }
        const auto search = [this](const Scan::Window& window) {
            const int64_t first = window.end - static_cast<int64_t>(window.size);
            if (std::optional<Tracker> found =
                    d_search->find(&d_samples[first], window.size, window.last)) {
                found->shift(static_cast<double>(first));
                d_trial = Trial{ *found,
                                 *found,
                                 static_cast<double>(d_base + window.end + most_window) };
            }
        };
        const auto available = static_cast<int64_t>(d_samples.size());
        return d_scan.step(available, search) ||
               (ending && d_scan.finish(available,
                                        size() - std::max(d_tracker->position(), 0.0),
                                        search));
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

    void publish(const Look& look, size_t place, Marked<Item>& out)
    {
        d_stamper.publish(look, d_base, Tracker::keeps_samples, place, out.marks);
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
    Stamper d_stamper;
    double d_rate = 0;
    std::optional<Search> d_search;
    Scan d_scan;

    std::vector<Sample> d_samples;
    //! Samples before those.
    int64_t d_base = 0;
    std::optional<Tracker> d_tracker;
    int d_misses = most_misses;
    std::optional<Trial> d_trial;
    std::vector<Item> d_scratch;
};

} // namespace gr::deepspace
