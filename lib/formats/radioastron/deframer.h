// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/lock_machine.h"
#include "formats/radioastron/link_streams.h"
#include "pipeline/timebase.h"

namespace gr::deepspace::radioastron {

struct LinkFrame {
    //! The frame's data. Test 1 has no frames, so there it is null, and one is reported
    //! in each frame's time.
    std::unique_ptr<Payload> payload;
    Sighting sighting;
    LockState lock = LockState::lock;
    std::optional<Time> time;
    //! The frames that are missing since the one before; negative where time went back.
    int64_t missing = 0;
    std::array<int, 2> parity_errors{};
};

//! Turns dibits into frames. A frame waits until the sync code of another confirms it.
class Deframer final : public Stage<uint8_t, LinkFrame>
{
public:
    explicit Deframer(double link_rate) : d_link_rate(link_rate), d_timebase(link_rate) {}

    void push(const uint8_t* dibits,
              size_t count,
              const Marks& marks,
              Marked<LinkFrame>& out) override;
    void flush(Marked<LinkFrame>& out) override;

private:
    void run(std::vector<LinkFrame>& out);
    bool search(std::vector<LinkFrame>& out);
    bool follow(std::vector<LinkFrame>& out);
    void release(std::vector<LinkFrame>& out);

    LinkStreams d_streams;
    LockMachine d_machine{ 1, 3 };
    double d_link_rate;
    Timebase d_timebase;
    std::optional<Time> d_last_time;
    std::deque<std::pair<Sighting, LockState>> d_held;
    Sighting d_latest;
    //! The position from which the search for the sync code goes on.
    int64_t d_resume = sync_offset;
    int64_t d_next_test_report = 0;
    //! The position of the next frame, if it follows the last one that was sent.
    std::optional<int64_t> d_due;
};

//! Turns complex symbols near the diagonals into dibits.
class QpskSlicer final : public Stage<Sample, uint8_t>
{
public:
    void push(const Sample* symbols,
              size_t count,
              const Marks& marks,
              Marked<uint8_t>& out) override;
};

} // namespace gr::deepspace::radioastron
