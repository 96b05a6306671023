// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "telemetry/bit_buffer.h"
#include "telemetry/frame.h"
#include "telemetry/timebase.h"

#include <set>

namespace gr::deepspace {

/*!
 * Bits to codeblocks. Frames wait in CHECK and in FLYWHEEL until LOCK vouches for them.
 * On a return to SEARCH it goes back over them, as a burst may have begun meanwhile.
 */
class FrameSynchronizer final : public Stage<uint8_t, Frame>
{
public:
    //! Throws ArgumentError.
    FrameSynchronizer(const Framing& framing, std::optional<double> bit_rate);

    void push(const uint8_t* bits,
              size_t count,
              const Marks& marks,
              Marked<Frame>& out) override;
    void flush(Marked<Frame>& out) override;

private:
    //! A place where a marker is, or should be.
    struct Sighting {
        int64_t position = 0;
        int errors = 0;
        bool inverted = false;
        int slip = 0;
        LockState lock = LockState::search;
    };

    Sighting look(int64_t position) const;
    bool may_begin(int64_t position) const;
    bool is_complete(const Sighting& sighting) const;
    bool is_rivalled(const Sighting& sighting) const;
    double chance(const Sighting& sighting) const;

    void run(bool ending, std::vector<Frame>& out);
    void cut_blocks(bool ending, std::vector<Frame>& out);
    bool search(bool ending, std::vector<Frame>& out);
    bool follow(bool ending, std::vector<Frame>& out);
    bool conclude(std::vector<Frame>& out);
    void hold(Sighting sighting, LockState state);
    void release(std::vector<Frame>& out);
    void abandon(std::vector<Frame>& out);
    void offer(const Sighting& sighting, std::vector<Frame>& out);
    void send(const Sighting& sighting, Confidence confidence, std::vector<Frame>& out);

    const Framing d_framing;
    const int d_tolerance;
    //! A first marker may have more errors, if they are near its start.
    const bool d_lenient;
    const int64_t d_period;
    LockMachine d_machine;
    BitBuffer d_bits;
    Timebase d_timebase;
    std::vector<Sighting> d_held;
    Sighting d_latest;
    //! The place at which the lock or the check failed, if it is worth a try.
    std::optional<Sighting> d_missed;
    //! Where a search goes on.
    int64_t d_resume = 0;
    //! No frame with a damaged marker is looked for before this.
    int64_t d_settled = 0;
    //! Where the latest unconfirmed frames were, so that none is sent twice.
    std::set<int64_t> d_offered;
    int64_t d_start = 0;
};

} // namespace gr::deepspace
