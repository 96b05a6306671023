// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "formats/vita49/packet.h"

#include <deque>
#include <functional>

namespace gr::deepspace::vita49 {

//! A packet of samples, with what its context says of it.
struct Payload {
    Packet packet;
    int64_t samples = 0;
    double rate = 0;
    std::shared_ptr<const Context> context;
    //! The samples that are missing before it.
    int64_t gap = 0;
    //! Its time is that of its stamp, and does not follow from the packets before.
    bool restarts = false;
    //! Its stamp differs from the one before, and so tells something.
    bool is_stamped = false;
    //! The packets after it show that the counter is in use.
    bool is_counted = false;
};

/*!
 * Tells a lost packet from a stamp that jitters. The counter and the stamps give each
 * packet's place, and one that is late is dropped. Beyond that, the time steps only where
 * the stamps leave it by more than their jitter, and stay away.
 */
class Continuity
{
public:
    explicit Continuity(std::function<void(const Payload&)> emit)
        : d_emit(std::move(emit))
    {
    }

    void push(const Payload& payload);
    //! Decides on all that is held, with what is known now.
    void flush();
    uint64_t late() const { return d_late_count; }

private:
    int64_t packets_ahead(const Payload& payload) const;
    void accept(Payload payload, int64_t packets);
    void decide();
    double residual(const Payload& payload, int64_t position) const;
    bool has_stepped(double first, double& tolerance) const;

    std::function<void(const Payload&)> d_emit;
    std::optional<Payload> d_latest;
    bool d_counter_moves = false;
    //! Late packets in a row. Many of them show that the sender has begun again.
    std::vector<Payload> d_late;
    uint64_t d_late_count = 0;

    std::deque<Payload> d_ahead;
    //! The stamp from which the time counts, and the samples since then.
    std::optional<Stamp> d_anchor;
    int64_t d_position = 0;
    double d_residual = 0;
    //! How much the residual changed at each of the last packets.
    std::array<double, 16> d_changes{};
    size_t d_changes_seen = 0;
    //! The packets since one whose stamp had not moved.
    int64_t d_since_stuck = INT32_MAX;
    //! The samples over which the stamp has stood still, now and at most.
    int64_t d_stuck = 0;
    int64_t d_longest_stuck = 0;
};

} // namespace gr::deepspace::vita49
