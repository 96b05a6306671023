// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame.h"
#include "coding/marker_correlator.h"
#include "pipeline/timebase.h"

#include <set>

namespace gr::deepspace {

/*!
 * Bits to codeblocks. Frames wait in CHECK and in FLYWHEEL until LOCK vouches for them.
 * On a return to SEARCH it goes back over them, as a burst may have begun meanwhile.
 */
template <typename Correlator>
class FrameSynchronizer final : public Stage<typename Correlator::Item, Frame>
{
    using Item = typename Correlator::Item;

public:
    //! Throws ArgumentError.
    FrameSynchronizer(const Framing& framing, std::optional<double> bit_rate);

    void
    push(const Item* bits, size_t count, const Marks& marks, Marked<Frame>& out) override;
    void flush(Marked<Frame>& out) override;

private:
    //! A place where a marker is, or should be.
    struct MarkerMatch {
        int64_t position = 0;
        int errors = 0;
        bool inverted = false;
        int slip = 0;
        LockState lock = LockState::search;
    };

    MarkerMatch match_at(int64_t position) const;
    bool may_begin(int64_t position) const;
    bool is_complete(const MarkerMatch& match) const;
    bool is_rivalled(const MarkerMatch& match) const;
    double chance(const MarkerMatch& match) const;

    void run(bool ending, std::vector<Frame>& out);
    void cut_blocks(bool ending, std::vector<Frame>& out);
    bool search(bool ending, std::vector<Frame>& out);
    bool follow(bool ending, std::vector<Frame>& out);
    bool conclude(std::vector<Frame>& out);
    void hold(MarkerMatch match, LockState state);
    void release(std::vector<Frame>& out);
    void abandon(std::vector<Frame>& out);
    void offer(const MarkerMatch& match, std::vector<Frame>& out);
    void send(const MarkerMatch& match, Confidence confidence, std::vector<Frame>& out);

    const Framing d_framing;
    const int d_tolerance;
    //! The first marker of a burst may have more errors, if they are near its start.
    const bool d_lenient;
    const int64_t d_period;
    LockMachine d_machine;
    Correlator d_bits;
    Timebase d_timebase;
    std::vector<MarkerMatch> d_held;
    MarkerMatch d_latest;
    //! The marker at which LOCK or CHECK failed, if its frame is worth trying.
    std::optional<MarkerMatch> d_missed;
    //! The position from which the search goes on.
    int64_t d_resume = 0;
    //! No frame with a damaged marker is looked for before this.
    int64_t d_settled = 0;
    //! Where the latest unconfirmed frames were, so that none is sent twice.
    std::set<int64_t> d_offered;
    int64_t d_start = 0;
};

using HardFrameSynchronizer = FrameSynchronizer<HardCorrelator>;
using SoftFrameSynchronizer = FrameSynchronizer<SoftCorrelator>;

} // namespace gr::deepspace
