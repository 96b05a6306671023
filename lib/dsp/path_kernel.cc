// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/path_kernel.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/path_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

float step_paths_kernel(const PathStep& given, float* scores, uint8_t* moves)
{
    // A copy, since a store of bytes might otherwise change it.
    PathStep step = given;
    const hn::ScalableTag<float> d;
    const hn::Rebind<uint8_t, decltype(d)> bytes;
    const hn::RebindToSigned<decltype(d)> whole;
    auto highest = hn::Set(d, PathStep::impossible);
    size_t bin = 0;
    for (; bin + hn::Lanes(d) <= step.bins; bin += hn::Lanes(d)) {
        auto best = hn::Set(d, PathStep::impossible);
        auto move = hn::Zero(d);
        HWY_UNROLL(9)
        for (size_t way = 0; way < 9; ++way) {
            const float cost =
                PathStep::drift_costs[way / 3] + PathStep::bin_costs[way % 3];
            const auto score =
                hn::Add(hn::LoadU(d, step.sources[way / 3] + bin + way % 3 - 1),
                        hn::Set(d, cost));
            move = hn::IfThenElse(
                hn::Gt(score, best), hn::Set(d, static_cast<float>(way)), move);
            best = hn::Max(best, score);
        }
        best = hn::Add(best, hn::Set(d, step.shift));
        best = hn::IfThenElse(
            hn::Lt(best, hn::Set(d, step.least)), hn::Set(d, PathStep::impossible), best);
        const auto entry = hn::LoadU(d, step.entries + bin);
        move = hn::IfThenElse(hn::Gt(entry, best), hn::Set(d, PathStep::entered), move);
        best = hn::Add(hn::Max(best, entry), hn::LoadU(d, step.gains + bin));
        hn::StoreU(best, d, scores + bin);
        hn::StoreU(hn::DemoteTo(bytes, hn::ConvertTo(whole, move)), bytes, moves + bin);
        highest = hn::Max(highest, best);
    }
    for (const float*& source : step.sources) {
        source += bin;
    }
    step.gains += bin;
    step.entries += bin;
    step.bins -= bin;
    return std::max(hn::GetLane(hn::MaxOfLanes(d, highest)),
                    step_paths_reference(step, scores + bin, moves + bin));
}

} // namespace gr::deepspace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace {

HWY_EXPORT(step_paths_kernel);

float step_paths(const PathStep& step, float* scores, uint8_t* moves)
{
    return HWY_DYNAMIC_DISPATCH(step_paths_kernel)(step, scores, moves);
}

float step_paths_reference(const PathStep& step, float* scores, uint8_t* moves)
{
    float highest = PathStep::impossible;
    for (size_t bin = 0; bin < step.bins; ++bin) {
        float best = PathStep::impossible;
        uint8_t move = 0;
        for (uint8_t way = 0; way < 9; ++way) {
            const float cost =
                PathStep::drift_costs[way / 3] + PathStep::bin_costs[way % 3];
            const float score = *(step.sources[way / 3] + bin + way % 3 - 1) + cost;
            if (score > best) {
                best = score;
                move = way;
            }
        }
        best += step.shift;
        best = best < step.least ? PathStep::impossible : best;
        moves[bin] = step.entries[bin] > best ? PathStep::entered : move;
        scores[bin] = std::max(best, step.entries[bin]) + step.gains[bin];
        highest = std::max(highest, scores[bin]);
    }
    return highest;
}

} // namespace gr::deepspace
#endif
