// SPDX-License-Identifier: GPL-3.0-or-later

#include "pipeline/timebase.h"
#include "core/checks.h"
#include "core/rate.h"
#include "pipeline/clock.h"

#include <algorithm>

namespace gr::deepspace {

bool is_near_rate(double tagged, double nominal)
{
    return std::abs(tagged / nominal - 1) < 0.02;
}

Timebase::Timebase(std::optional<double> rate)
    : d_nominal(rate ? checked_rate(*rate) : 0),
      d_anchors{ { 0, {}, d_nominal, 0, !rate } }
{
}

void Timebase::mark(int64_t index, const Marks& marks)
{
    if (!marks.time && !marks.sample_rate && marks.gap == 0) {
        return;
    }
    Anchor next{ index, marks.time, d_anchors.back().rate, marks.gap };
    if (!next.time) {
        next.time = time(index, static_cast<double>(marks.gap));
    }
    if (marks.sample_rate) {
        const double rate = checked_rate(*marks.sample_rate);
        next.rate = d_nominal == 0 || is_near_rate(rate, d_nominal) ? rate : d_nominal;
    }
    // The first mark also applies to output that begins a little before it.
    if (d_anchors.size() == 1 && d_anchors.front().index == index &&
        !d_anchors.front().time) {
        d_anchors.clear();
    }
    d_anchors.push_back(next);
}

const Timebase::Anchor& Timebase::anchor(int64_t index) const
{
    return *std::prev(std::partition_point(
        d_anchors.begin() + 1, d_anchors.end(), [&](const Anchor& each) {
            return each.index <= index;
        }));
}

std::optional<Time> Timebase::time(int64_t index, double within) const
{
    const Anchor& from = anchor(index);
    if (!from.time || from.rate == 0) {
        return index == from.index && within == 0 ? from.time : std::nullopt;
    }
    return time_after(*from.time, index - from.index, within, from.rate);
}

void Timebase::forget(int64_t index)
{
    while (d_anchors.size() > 1 && d_anchors[1].index <= index) {
        d_anchors.pop_front();
    }
}

void Timebase::stamp(const Span& span, size_t place, PlacedMarks& out)
{
    const auto add = [&](size_t item, int64_t gap) {
        const double within = span.within + static_cast<double>(item) * span.step;
        const int64_t index = span.first + to_count(std::floor(within));
        if (out.empty() || out.back().first != place + item) {
            out.emplace_back(place + item, Marks{});
        }
        Marks& marks = out.back().second;
        marks.time = time(index, within - std::floor(within));
        if (anchor(index).rate != 0) {
            marks.sample_rate = anchor(index).rate / span.step;
        }
        if (gap != 0) {
            marks.gap = to_count(std::copysign(
                std::ceil(std::abs(static_cast<double>(gap)) / span.step), gap));
        }
    };
    if (span.count == 0) {
        return;
    }
    if (std::exchange(d_restamp, false)) {
        add(0, 0);
    }
    for (Anchor& each : d_anchors) {
        const double item = std::ceil(
            (static_cast<double>(each.index - span.first) - span.within) / span.step);
        if (item >= static_cast<double>(span.count)) {
            break;
        }
        if (!std::exchange(each.stamped, true)) {
            add(static_cast<size_t>(std::max(item, 0.0)), each.gap);
        }
    }
    forget(span.first);
}

} // namespace gr::deepspace
