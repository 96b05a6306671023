// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radioastron/link_streams.h"
#include "telemetry/lock_machine.h"
#include "telemetry/timebase.h"

namespace gr::deepspace::radioastron {

struct LinkFrame {
    //! None in Test 1, which has no frames: it is reported once in each frame's time.
    std::unique_ptr<Payload> payload;
    Sighting sighting;
    LockState lock = LockState::lock;
    std::optional<Time> time;
    //! Since the frame before; negative where time went back.
    int64_t missing = 0;
    std::array<int, 2> parity_errors{};
};

//! Dibits to frames. A frame waits until the code of another confirms it.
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
    //! Where a search for the code goes on.
    int64_t d_resume = sync_offset;
    int64_t d_next_test_report = 0;
    //! Of the next frame, if it follows the last that was sent.
    std::optional<int64_t> d_due;
};

//! Complex symbols near the diagonals to dibits.
class QpskSlicer final : public Stage<Sample, uint8_t>
{
public:
    void push(const Sample* symbols,
              size_t count,
              const Marks& marks,
              Marked<uint8_t>& out) override;
};

} // namespace gr::deepspace::radioastron
