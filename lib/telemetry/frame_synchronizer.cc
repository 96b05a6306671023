// SPDX-License-Identifier: GPL-3.0-or-later

#include "telemetry/frame_synchronizer.h"
#include "telemetry/framing.h"

#include <algorithm>

namespace gr::deepspace {
namespace {

//! Reed-Solomon is cyclic, and "corrects" a codeblock that is off by up to so many bits.
constexpr int64_t shift_reach = 8 * 16 * 8;
//! The most chance that noise may have of matching a marker whose frame is still tried.
constexpr double resemblance = 0.03;

} // namespace

FrameSynchronizer::FrameSynchronizer(const Framing& framing,
                                     std::optional<double> bit_rate)
    : d_framing(settled(framing)),
      d_tolerance(d_framing.marker_errors.value_or(0)),
      d_lenient(framing.lone_frames && !framing.marker_errors &&
                framing.marker_bits >= 32),
      d_period(d_framing.marker_bits + d_framing.block_bits),
      d_machine(d_framing.check_frames.value_or(0), d_framing.flywheel_frames),
      d_timebase(bit_rate)
{
}

void FrameSynchronizer::push(const uint8_t* bits,
                             size_t count,
                             const Marks& marks,
                             Marked<Frame>& out)
{
    if (marks.gap != 0) {
        flush(out);
    }
    d_timebase.mark(d_bits.end(), marks);
    d_bits.append(bits, count);
    run(false, out.items);
    const int64_t needed = d_resume - d_period - shift_reach;
    d_bits.discard(needed);
    d_timebase.forget(needed);
    d_offered.erase(d_offered.begin(), d_offered.lower_bound(needed));
}

void FrameSynchronizer::flush(Marked<Frame>& out)
{
    run(true, out.items);
    d_machine.reset();
    d_held.clear();
    d_start = d_settled = d_resume = d_bits.end();
}

void FrameSynchronizer::run(bool ending, std::vector<Frame>& out)
{
    if (d_framing.marker_bits == 0) {
        cut_blocks(ending, out);
        return;
    }
    while (d_machine.state() == LockState::search ? search(ending, out)
                                                  : follow(ending, out)) {
    }
}

void FrameSynchronizer::cut_blocks(bool ending, std::vector<Frame>& out)
{
    // A check cannot judge the part of a block.
    const int64_t least = ending && !d_framing.lone_frames ? 1 : d_period;
    for (; d_resume + least <= d_bits.end(); d_resume += d_period) {
        send({ d_resume, 0, false, 0, LockState::none }, Confidence::confirmed, out);
    }
}

FrameSynchronizer::Sighting FrameSynchronizer::look(int64_t position) const
{
    const int size = d_framing.marker_bits;
    const int wrong =
        __builtin_popcountll(d_bits.peek(position, size) ^ d_framing.marker);
    return { position, std::min(wrong, size - wrong), 2 * wrong > size };
}

// A burst is weakest where it starts, while the receiver and the inner code settle.
bool FrameSynchronizer::may_begin(int64_t position) const
{
    constexpr uint64_t tail = (1U << 20U) - 1;
    const Sighting sighting = look(position);
    if (sighting.errors <= d_tolerance || !d_lenient ||
        sighting.errors > 2 * d_tolerance) {
        return sighting.errors <= d_tolerance;
    }
    const uint64_t wrong = d_bits.peek(position, d_framing.marker_bits) ^
                           (sighting.inverted ? ~d_framing.marker : d_framing.marker);
    return position >= d_settled && __builtin_popcountll(wrong & tail) <= 1;
}

bool FrameSynchronizer::is_complete(const Sighting& sighting) const
{
    return sighting.position + d_period <= d_bits.end();
}

bool FrameSynchronizer::is_rivalled(const Sighting& sighting) const
{
    const int to_beat = std::min(sighting.errors, d_tolerance + 1);
    const int64_t reach =
        std::min(shift_reach, d_framing.block_bits / 2 / 8 * int64_t{ 8 });
    for (int64_t at = sighting.position - reach; at <= sighting.position + reach;
         at += 8) {
        if (at >= d_start && at + d_framing.marker_bits <= d_bits.end() &&
            look(at).errors < to_beat) {
            return true;
        }
    }
    return false;
}

double FrameSynchronizer::chance(const Sighting& sighting) const
{
    return marker_chance(d_framing.marker_bits, sighting.errors);
}

bool FrameSynchronizer::search(bool ending, std::vector<Frame>& out)
{
    if (d_missed && d_framing.lone_frames) {
        if (!ending && !is_complete(*d_missed)) {
            return false;
        }
        offer(*std::exchange(d_missed, std::nullopt), out);
    }
    // A marker is taken only once all that overlap it can be compared with it.
    const int64_t last = d_bits.end() - d_framing.marker_bits;
    const int64_t limit = ending ? last : last - d_framing.marker_bits;
    while (d_resume <= limit && !may_begin(d_resume)) {
        ++d_resume;
    }
    if (d_resume > limit) {
        return false;
    }
    Sighting best = look(d_resume);
    const int64_t overlap = std::min(d_resume + d_framing.marker_bits - 1, last);
    for (int64_t at = d_resume + 1; at <= overlap; ++at) {
        best = look(at).errors < best.errors ? look(at) : best;
    }
    if (const int64_t before = best.position - d_period; before >= d_settled) {
        if (const Sighting missed = look(before); missed.errors > d_tolerance) {
            offer(missed, out);
        }
    }
    d_resume = best.position + 1;
    hold(best, d_machine.hit());
    return true;
}

bool FrameSynchronizer::follow(bool ending, std::vector<Frame>& out)
{
    const int64_t due = d_latest.position + d_period;
    const int64_t last = d_bits.end() - d_framing.marker_bits;
    // Only the next marker shows that no bytes were lost or gained within a frame.
    if (d_framing.lone_frames && !ending &&
        (due > last || (due + shift_reach > last && look(due).errors > 0))) {
        return false;
    }
    if (d_machine.state() == LockState::lock) {
        release(out);
    }
    if (due + d_framing.slip > last) {
        return ending && conclude(out);
    }
    Sighting best = look(due);
    for (int slip = 1; slip <= d_framing.slip; ++slip) {
        for (const Sighting& other : { look(due - slip), look(due + slip) }) {
            best =
                other.errors < best.errors && other.errors <= d_tolerance ? other : best;
        }
    }
    best.slip = static_cast<int>(best.position - due);
    if (best.errors <= d_tolerance) {
        hold(best, d_machine.hit());
    } else if (d_machine.miss() == LockState::flywheel) {
        if (best.inverted != d_latest.inverted && chance(best) > 1e-3) {
            best.errors = d_framing.marker_bits - best.errors;
            best.inverted = d_latest.inverted;
        }
        hold(best, LockState::flywheel);
    } else {
        abandon(out);
        d_missed = chance(best) < resemblance ? std::optional(best) : std::nullopt;
    }
    return true;
}

// At the end of the stream. Returns whether there is more to search.
bool FrameSynchronizer::conclude(std::vector<Frame>& out)
{
    auto by_chance = static_cast<double>(d_period);
    for (const Sighting& sighting : d_held) {
        by_chance *= chance(sighting);
    }
    if (d_machine.state() == LockState::lock ||
        (d_machine.state() == LockState::check && by_chance < 1e-4)) {
        release(out);
        return false;
    }
    d_machine.reset();
    abandon(out);
    return true;
}

void FrameSynchronizer::hold(Sighting sighting, LockState state)
{
    sighting.lock = state;
    d_held.push_back(d_latest = sighting);
}

void FrameSynchronizer::release(std::vector<Frame>& out)
{
    auto sighting = d_held.begin();
    for (; sighting != d_held.end() && is_complete(*sighting); ++sighting) {
        if (d_offered.count(sighting->position) == 0) {
            send(*sighting, Confidence::confirmed, out);
        }
        d_resume = sighting->position + 1;
        d_settled = sighting->position + d_period / 2;
    }
    d_held.erase(d_held.begin(), sighting);
}

void FrameSynchronizer::abandon(std::vector<Frame>& out)
{
    // The search will come upon the later markers of a failed CHECK again.
    if (!d_held.empty() && d_held.front().lock == LockState::check) {
        d_held.resize(1);
    }
    for (const Sighting& sighting : std::exchange(d_held, {})) {
        if (sighting.lock == LockState::flywheel && is_complete(sighting) &&
            chance(sighting) < 1e-3) {
            send(sighting, Confidence::confirmed, out);
            d_settled = sighting.position + d_period / 2;
        } else {
            offer(sighting, out);
        }
    }
}

void FrameSynchronizer::offer(const Sighting& sighting, std::vector<Frame>& out)
{
    const bool resembles =
        sighting.errors <= d_tolerance || chance(sighting) < resemblance;
    if (!d_framing.lone_frames || !resembles || !is_complete(sighting) ||
        d_offered.count(sighting.position) != 0 || is_rivalled(sighting)) {
        return;
    }
    send(sighting,
         chance(sighting) < 1e-9 ? Confidence::likely : Confidence::doubtful,
         out);
    d_offered.insert(sighting.position);
}

void FrameSynchronizer::send(const Sighting& sighting,
                             Confidence confidence,
                             std::vector<Frame>& out)
{
    const int64_t first = sighting.position + d_framing.marker_bits;
    Frame& frame = out.emplace_back();
    frame.bits = std::min<int64_t>(d_framing.block_bits, d_bits.end() - first);
    frame.data = d_bits.copy(first, frame.bits, sighting.inverted);
    frame.position = sighting.position;
    frame.time_tag = d_framing.time_tag;
    const int64_t tagged = frame.time_tag == TimeTag::marker  ? sighting.position
                           : frame.time_tag == TimeTag::first ? first
                                                              : first + frame.bits - 1;
    if (const auto time = d_timebase.time(tagged)) {
        frame.earth_received_time = *time + -d_framing.station_delay;
    }
    frame.lock = sighting.lock;
    const auto displaced = [&](int64_t position) {
        if (position + d_framing.marker_bits > d_bits.end()) {
            return false;
        }
        const Sighting there = look(position);
        return there.errors > 0 && is_rivalled(there);
    };
    const bool suspect =
        d_framing.lone_frames && d_framing.marker_bits > 0 &&
        (displaced(sighting.position) || (confidence == Confidence::confirmed &&
                                          displaced(sighting.position + d_period)));
    frame.confidence = suspect ? Confidence::doubtful : confidence;
    frame.inverted = sighting.inverted;
    frame.marker_errors = sighting.errors;
    frame.slip = sighting.slip;
}

} // namespace gr::deepspace
