// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame.h"
#include "pipeline/timebase.h"

#include <functional>

namespace gr::deepspace {

/*!
 * Decodes symbols that came on two rails, in whatever rotation and sense they were read.
 *
 * Apart from the polarity, which a decoder finds, that leaves six readings: one rail may
 * be inverted, and neighbours may have changed places in pairs that start at an even or
 * at an odd symbol. Each reading has a decoder. Only the one that gave the last frame
 * runs, until a frame is overdue. Then they all go over the symbols since that frame, so
 * that a slip costs only the frame in which it falls.
 */
class RailResolver final : public Stage<float, Frame>
{
public:
    using Make = std::function<StagePtr<float, Frame>(const Coding&)>;

    //! \p make returns a decoder of symbols that are in order.
    RailResolver(const Coding& coding, const Make& make);

    void push(const float* symbols,
              size_t count,
              const Marks& marks,
              Marked<Frame>& out) override;
    void flush(Marked<Frame>& out) override;

private:
    struct Reading {
        bool inverts_odd = false;
        //! The parity of the first symbol of each pair that changes places, if any does.
        std::optional<int> swaps_from;
        StagePtr<float, Frame> decoder;
        //! The next symbol for it; none if it is at rest.
        std::optional<int64_t> next;
    };

    struct Found {
        Frame frame;
        //! The symbol that gives the frame its time.
        double place;
        size_t reading;
    };

    int64_t end() const { return d_begin + static_cast<int64_t>(d_symbols.size()); }
    void run(bool ending, Marked<Frame>& out);
    void feed(size_t index, int64_t from, bool ending);
    bool is_sure(const Frame& frame) const;
    void settle(double until, Marked<Frame>& out);
    void send(Found& found, Marked<Frame>& out);

    const Coding d_coding;
    // In symbols: from one frame to the next on average; how much that varies; the least
    // distance between two different frames; and how long a decoder may hold a frame.
    const double d_frame_symbols;
    const double d_unevenness;
    const double d_apart;
    const double d_patience;
    Timebase d_timebase;
    std::array<Reading, 6> d_readings;
    size_t d_leader = 0;
    bool d_is_contested = true;
    std::vector<float> d_symbols;
    int64_t d_begin = 0;
    //! Frames that wait to be compared with those of other readings, in order of place.
    std::deque<Found> d_found;
    //! The place of the last frame that was sent, and of the last good one.
    double d_sent = -HUGE_VAL;
    double d_last_good = -HUGE_VAL;
    std::vector<float> d_scratch;
};

} // namespace gr::deepspace
