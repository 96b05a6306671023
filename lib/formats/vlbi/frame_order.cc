// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/vlbi/frame_order.h"

#include <algorithm>
#include <deque>
#include <map>

namespace gr::deepspace {
namespace {

//! A frame may come so many places early or late.
constexpr int64_t reach = 4096;

//! One damaged header must not add a thread, or raise the rate.
class Counter
{
public:
    explicit Counter(const VlbiLayout& layout) : d_length(layout.frame_bytes()) {}

    void add(const VlbiFrame& frame)
    {
        Thread& thread = d_threads[frame.thread];
        // Fill may repeat one header, and that is no thread. A dead input's time goes on.
        if (!frame.valid && frame.second == thread.latest.second &&
            frame.number == thread.latest.number) {
            return;
        }
        thread.has_valid = thread.has_valid || frame.valid;
        const VlbiFrame before = std::exchange(thread.latest, frame);
        d_most = std::max(d_most, ++thread.frames);
        if (thread.frames == 1) {
            return;
        }
        const int64_t step = frame.second - before.second;
        if (step == 0 && frame.number != before.number &&
            std::abs(frame.number - before.number) <= 8 + frame.number / 16) {
            thread.highest = std::max({ thread.highest, frame.number, before.number });
        } else if (step == 1 && frame.number <= before.number) {
            // A second's only frame may be the last, as where a file begins.
            const bool is_lone = thread.highest == 0 && thread.ended == 0;
            ++d_ends[is_lone ? before.number : thread.highest];
            const auto slots =
                static_cast<int64_t>((frame.offset - before.offset) / d_length);
            const bool is_in_step = (frame.offset - before.offset) % d_length == 0;
            d_least_slots = std::min(
                d_least_slots, is_in_step ? before.number + slots - frame.number : 0);
            ++thread.ended;
            d_seconds = std::max(d_seconds, thread.ended);
            thread.highest = frame.number <= 8 ? frame.number : 0;
        }
    }

    int64_t frames() const { return d_most; }
    int64_t seconds() const { return d_seconds; }

    VlbiCensus census() const
    {
        VlbiCensus made;
        made.has_whole_second = !d_ends.empty();
        if (made.has_whole_second) {
            // A number was damaged if few seconds bear it out against a much lower one.
            auto end = d_ends.rbegin();
            for (auto lower = std::next(end); lower != d_ends.rend(); ++lower) {
                const bool is_far = end->first > 16 * (int64_t{ lower->first } + 1);
                end = lower->second >= (is_far ? 1 : 16) * end->second ? lower : end;
            }
            made.frames_per_second = end->first + 1;
            made.witnesses = end->second;
        }
        for (const auto& [id, thread] : d_threads) {
            if (thread.frames > 1 || (d_most < 8 && thread.has_valid)) {
                made.threads.insert(id);
            }
            made.witnesses += thread.highest + 1 == made.frames_per_second ? 1 : 0;
            if (thread.highest >= made.frames_per_second && d_seconds < 2) {
                made.frames_per_second = thread.highest + 1;
                made.witnesses = 1;
            }
        }
        // Fill that stands at the end of every second has taken the place of its last
        // frames.
        if (made.has_whole_second && made.threads.size() == 1 &&
            made.frames_per_second > 1) {
            made.frames_per_second =
                std::max(made.frames_per_second,
                         std::min(d_least_slots, 2 * made.frames_per_second));
        }
        return made;
    }

private:
    struct Thread {
        VlbiFrame latest;
        int64_t frames = 0;
        int64_t ended = 0;
        bool has_valid = false;
        //! In the present second.
        int32_t highest = 0;
    };

    const uint64_t d_length;
    int64_t d_least_slots = INT64_MAX;
    std::map<int, Thread> d_threads;
    std::map<int32_t, int64_t> d_ends;
    int64_t d_most = 0;
    int64_t d_seconds = 0;
};

//! Sorts the frames of a thread within `reach`, and fills the places that have none.
class Sorter
{
public:
    Sorter(const VlbiLayout& layout, const VlbiThread& wanted, FrameIndex& index)
        : d_header_bytes(layout.header_bytes()), d_wanted(wanted), d_index(index)
    {
    }

    int64_t left_out = 0;

    void add(const VlbiFrame& frame)
    {
        if (frame.number >= d_wanted.frames_per_second) {
            left_out += frame.valid ? 1 : 0;
            return;
        }
        Placed placed{ frame.second * d_wanted.frames_per_second + frame.number,
                       frame.offset + d_header_bytes,
                       frame.valid };
        // A time far from the others counts only if the next frame bears it out.
        if (!is_near(d_latest, placed)) {
            if (!is_near(d_doubted, placed)) {
                if (frame.valid || !d_doubted) {
                    drop_doubted();
                    d_doubted = placed;
                }
                return;
            }
            if (d_latest && placed.place < d_latest->place - reach) {
                emit_beyond(0);
                d_next.reset();
            }
            confirm_doubted();
        }
        drop_doubted();
        hold(placed);
    }

    void finish()
    {
        if (d_doubted && !d_latest) {
            confirm_doubted();
        }
        drop_doubted();
        emit_beyond(0);
    }

private:
    struct Placed {
        int64_t place;
        uint64_t offset;
        bool valid;
        //! It came straight after the frame before it.
        bool follows = false;
    };

    static bool is_near(const std::optional<Placed>& known, const Placed& frame)
    {
        constexpr int64_t near = 64;
        return known && std::abs(frame.place - known->place) <= near;
    }

    void confirm_doubted()
    {
        if (!d_latest) {
            const auto far =
                std::remove_if(d_early.begin(), d_early.end(), [&](const Placed& each) {
                    return !is_near(d_doubted, each);
                });
            left_out += d_early.end() - far;
            d_early.erase(far, d_early.end());
        }
        hold(std::exchange(d_doubted, {}).value());
    }

    //! A lone frame that fits a hole among the others was only delayed.
    void drop_doubted()
    {
        if (const auto frame = std::exchange(d_doubted, {}); frame && frame->valid) {
            const bool fits = d_held.empty()
                                  ? d_early.size() < 64
                                  : frame->place > d_held.front().place &&
                                        frame->place <= d_held.back().place + reach &&
                                        d_early.size() < reach;
            if (fits) {
                d_early.push_back(*frame);
            } else {
                ++left_out;
            }
        }
    }

    void hold(Placed frame)
    {
        frame.follows = d_latest && frame.place == d_latest->place + 1;
        d_latest = frame;
        insert(frame);
        while (!d_early.empty() &&
               (d_early.front().place < frame.place || d_early.size() > 64)) {
            if (d_early.front().place < frame.place) {
                insert(d_early.front());
            } else {
                ++left_out;
            }
            d_early.pop_front();
        }
        emit_beyond(reach);
    }

    void insert(const Placed& frame)
    {
        if (d_held.empty() || frame.place > d_held.back().place) {
            d_held.push_back(frame);
            return;
        }
        const auto at =
            std::partition_point(d_held.begin(), d_held.end(), [&](const Placed& each) {
                return each.place < frame.place;
            });
        if (at->place != frame.place) {
            d_held.insert(at, frame);
            return;
        }
        left_out += at->valid && frame.valid ? 1 : 0;
        if (std::pair(frame.valid, frame.follows) > std::pair(at->valid, at->follows)) {
            *at = frame;
        }
    }

    void emit_beyond(size_t kept)
    {
        for (; kept == 0 && !d_early.empty(); d_early.pop_front()) {
            if (d_early.front().place < d_held.back().place + 2) {
                insert(d_early.front());
            } else {
                ++left_out;
            }
        }
        for (; d_held.size() > kept; d_held.pop_front()) {
            emit(d_held.front());
        }
    }

    void emit(const Placed& frame)
    {
        const int64_t missing = d_next ? frame.place - *d_next : 0;
        if (missing < 0) {
            left_out += frame.valid ? 1 : 0;
            return;
        }
        const int64_t each = d_wanted.samples_per_frame;
        if (!d_next || missing > d_wanted.longest_fill) {
            const int64_t rate = d_wanted.frames_per_second;
            FrameRun run;
            run.time = Time{ frame.place / rate,
                             static_cast<double>(frame.place % rate) /
                                 static_cast<double>(rate) };
            run.flagged = !frame.valid;
            d_index.begin(run);
        } else if (missing > 0) {
            flag(true);
            d_index.add_zeros(missing * each);
        }
        flag(!frame.valid);
        if (frame.valid) {
            d_index.add(frame.offset, each);
        } else {
            d_index.add_zeros(each);
        }
        d_next = frame.place + 1;
    }

    void flag(bool flagged)
    {
        if (d_index.runs().back().flagged != flagged) {
            FrameRun run;
            run.flagged = flagged;
            d_index.begin(run);
        }
    }

    const uint64_t d_header_bytes;
    const VlbiThread d_wanted;
    FrameIndex& d_index;
    std::deque<Placed> d_held;
    //! Lone frames that wait until the others have passed their places.
    std::deque<Placed> d_early;
    std::optional<Placed> d_latest;
    std::optional<Placed> d_doubted;
    std::optional<int64_t> d_next;
};

} // namespace

VlbiCensus count_frames(ByteWindow& file, const VlbiLayout& layout, bool needs_rate)
{
    Counter counter(layout);
    walk_frames(file, layout, [&](const VlbiFrame& frame) {
        counter.add(frame);
        return counter.frames() < 256 || (needs_rate && counter.seconds() < 2);
    });
    return counter.census();
}

VlbiCensus index_frames(ByteWindow& file,
                        const VlbiLayout& layout,
                        const VlbiThread& wanted,
                        FrameIndex& index)
{
    Counter counter(layout);
    Sorter sorter(layout, wanted, index);
    const PassedOver passed_over = walk_frames(file, layout, [&](const VlbiFrame& frame) {
        counter.add(frame);
        if (frame.thread == wanted.thread) {
            sorter.add(frame);
        }
        return true;
    });
    sorter.finish();
    VlbiCensus census = counter.census();
    census.passed_over = passed_over;
    census.left_out = sorter.left_out;
    return census;
}

} // namespace gr::deepspace
