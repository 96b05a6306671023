// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/vita49/continuity.h"
#include "core/rate.h"

#include <algorithm>
#include <utility>

namespace gr::deepspace::vita49 {
namespace {

constexpr size_t look_ahead = 16;
constexpr size_t most_late = 32;
//! A stamp may be rounded to its sample, and the time is kept unless it is further off.
constexpr double least_tolerance = 0.75;

} // namespace

//! Returns 1 for the packet that is next, and 0 or less for one that is late.
int64_t Continuity::packets_ahead(const Payload& payload) const
{
    const Payload& latest = d_latest.value();
    const int64_t counted = (payload.packet.count - latest.packet.count) & 15;
    const Stamp& stamp = payload.packet.stamp;
    if (!stamp.is_fine() || stamp == latest.packet.stamp) {
        // A counter alone cannot tell 13 packets ahead from 3 behind.
        return counted == 0    ? (d_counter_moves ? 0 : 1)
               : counted >= 13 ? counted - 16
                               : counted;
    }
    const auto size = static_cast<double>(latest.samples);
    const double stamped = stamp.samples_after(latest.packet.stamp, latest.rate) / size;
    const int64_t nearest = to_count(stamped);
    const bool is_exact =
        std::abs(stamped - static_cast<double>(nearest)) < 0.01 + 1.5 / size;
    if (is_exact && ((nearest - counted) & 15) == 0) {
        return nearest;
    }
    if (counted == 1) {
        return 1;
    }
    if ((is_exact && latest.is_stamped) || (counted == 0 && !d_counter_moves)) {
        return stamped > 0 ? std::max<int64_t>(nearest, 1) : nearest;
    }
    return nearest + ((counted - nearest + 8) & 15) - 8;
}

void Continuity::push(const Payload& payload)
{
    if (d_latest && payload.rate != d_latest->rate) {
        flush();
        d_anchor.reset();
        d_latest.reset();
    }
    d_counter_moves = d_counter_moves || payload.is_counted;
    const int64_t packets = d_latest ? packets_ahead(payload) : 1;
    if (packets > 0) {
        d_late.clear();
        accept(payload, packets);
        return;
    }
    ++d_late_count;
    if (!d_late.empty() && payload.packet.stamp == d_late.back().packet.stamp) {
        d_late.clear();
    }
    d_late.push_back(payload);
    if (d_late.size() == most_late) {
        flush();
        d_anchor.reset();
        d_latest.reset();
        d_late_count -= most_late;
        for (const Payload& each : std::exchange(d_late, {})) {
            push(each);
        }
    }
}

void Continuity::accept(Payload payload, int64_t packets)
{
    constexpr int64_t far = int64_t{ 1 } << 40;
    payload.is_stamped = !d_latest || !(payload.packet.stamp == d_latest->packet.stamp);
    if (d_latest) {
        payload.gap = (std::min(packets, far) - 1) * d_latest->samples;
        d_counter_moves =
            d_counter_moves || payload.packet.count != d_latest->packet.count;
    }
    d_latest = payload;
    d_ahead.push_back(std::move(payload));
    if (d_ahead.size() > look_ahead) {
        decide();
    }
}

void Continuity::flush()
{
    while (!d_ahead.empty()) {
        decide();
    }
}

//! Returns the samples by which the stamp is later than the packet's position says.
double Continuity::residual(const Payload& payload, int64_t position) const
{
    return payload.packet.stamp.samples_after(d_anchor.value(), payload.rate) -
           static_cast<double>(position);
}

bool Continuity::has_stepped(double first, double& tolerance) const
{
    const Payload& front = d_ahead.front();
    std::vector<double> changes(d_changes.begin(),
                                d_changes.begin() +
                                    std::min(d_changes_seen, d_changes.size()));
    std::vector<double> residuals;
    bool is_coarse = d_since_stuck < 2 * static_cast<int64_t>(look_ahead);
    int64_t position = d_position;
    for (const Payload& each : d_ahead) {
        position += each.gap;
        if (each.is_stamped) {
            const double now = residual(each, position);
            if (!residuals.empty()) {
                changes.push_back(std::abs(now - residuals.back()));
            }
            residuals.push_back(now);
        }
        is_coarse = is_coarse || !each.is_stamped;
        position += each.samples;
    }
    // The median is not raised by the steps themselves.
    const auto middle = changes.begin() + static_cast<ptrdiff_t>(changes.size() / 2);
    std::nth_element(changes.begin(), middle, changes.end());
    tolerance = least_tolerance + (changes.empty() ? 0 : 6 * *middle);
    const auto size = static_cast<double>(front.samples);
    if (!front.packet.stamp.is_fine()) {
        tolerance += front.rate + size;
    } else if (is_coarse) {
        tolerance += size + static_cast<double>(d_longest_stuck);
    } else if (changes.size() < 4 || residuals.size() < 2) {
        tolerance += size / 2;
    }
    return std::all_of(residuals.begin(), residuals.end(), [&](double each) {
        return (first > 0 ? each : -each) > tolerance;
    });
}

void Continuity::decide()
{
    Payload& payload = d_ahead.front();
    double off =
        d_anchor && payload.is_stamped ? residual(payload, d_position + payload.gap) : 0;
    double tolerance = 0;
    payload.restarts = !d_anchor;
    if (std::abs(off) > least_tolerance && has_stepped(off, tolerance)) {
        // A step of whole packets or samples keeps the time that the earlier stamps gave.
        const auto size = static_cast<double>(payload.samples);
        const double packets = std::round(off / size) * size;
        const bool is_packets = packets != 0 && std::abs(off - packets) <= tolerance;
        const int64_t step = to_count(is_packets ? packets : off);
        payload.restarts = payload.gap + step < 0 ||
                           !(is_packets || std::abs(off - std::round(off)) < 0.01) ||
                           std::abs(off) > 1e15;
        payload.gap += payload.restarts ? 0 : step;
        off -= static_cast<double>(step);
    } else if (d_anchor && payload.is_stamped) {
        d_changes[d_changes_seen++ % d_changes.size()] = std::abs(off - d_residual);
    }
    if (payload.restarts) {
        d_anchor = payload.packet.stamp;
        payload.gap = d_position = 0;
        off = 0;
    }
    d_residual = payload.is_stamped ? off : d_residual;
    d_stuck = payload.is_stamped ? 0 : d_stuck + payload.samples;
    d_longest_stuck = std::max(d_longest_stuck, d_stuck);
    d_since_stuck = payload.is_stamped ? d_since_stuck + 1 : 0;
    d_position += payload.gap + payload.samples;
    d_emit(payload);
    d_ahead.pop_front();
}

} // namespace gr::deepspace::vita49
