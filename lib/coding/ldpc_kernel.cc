// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/ldpc_kernel.h"
#include "coding/likelihoods.h"

#include <algorithm>

// The inputs are kept in arrays of vectors, which these cannot have. NEON serves there.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/ldpc_kernel.cc"
#include <hwy/foreach_target.h>

#include "coding/vector_array.h"

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using deepspace::HWY_NAMESPACE::VectorArray;

using Words = hn::CappedTag<int16_t, checks_at_once>;
using Vector = hn::Vec<Words>;

//! Returns the magnitude of the belief in the sum of two bits. The parabola reaches zero
//! at 512.
HWY_INLINE Vector combined(Vector a, Vector b)
{
    const Words d;
    const hn::RebindToUnsigned<Words> du;
    const auto short_of_reach = [&](Vector value) HWY_ATTR {
        return hn::BitCast(d, hn::SaturatedSub(hn::Set(du, 512), hn::BitCast(du, value)));
    };
    const auto near = short_of_reach(hn::Abs(hn::Sub(a, b)));
    const auto far = short_of_reach(hn::Add(a, b));
    return hn::Sub(hn::Min(a, b),
                   hn::MulHigh(hn::ShiftLeft<5>(hn::Sub(near, far)), hn::Add(near, far)));
}

void iterate_kernel(const Schedule& schedule, int16_t* beliefs, int16_t* messages)
{
    const Words d;
    const Schedule::Edge* edges = schedule.edges.data();
    VectorArray<Vector, most_degree> inputs;
    for (const Schedule::Group group : schedule.groups) {
        for (size_t lane = 0; lane < checks_at_once; lane += hn::Lanes(d)) {
            auto signs = hn::Zero(d);
            const auto size_of = [&](size_t edge) HWY_ATTR {
                inputs[edge] =
                    hn::Sub(hn::LoadU(d, beliefs + edges[edge].place + lane),
                            hn::LoadU(d, messages + edge * checks_at_once + lane));
                signs = hn::Xor(signs, inputs[edge]);
                return hn::Abs(inputs[edge]);
            };
            const auto first = size_of(0);
            const auto second = size_of(1);
            auto least = hn::Min(first, second);
            auto others = hn::Max(first, second);
            for (size_t edge = 2; edge < group.degree; ++edge) {
                const auto size = size_of(edge);
                others = combined(others, hn::Max(least, size));
                least = hn::Min(least, size);
            }
            const auto exists = hn::Lt(hn::Iota(d, static_cast<int16_t>(lane)),
                                       hn::Set(d, static_cast<int16_t>(group.checks)));
            const auto limit = hn::IfThenElseZero(exists, hn::Set(d, largest_likelihood));
            const auto for_others = hn::Min(combined(others, least), limit);
            const auto for_least = hn::Min(others, limit);
            for (size_t edge = 0; edge < group.degree; ++edge) {
                const auto input = inputs[edge];
                const auto size =
                    hn::IfThenElse(hn::Eq(hn::Abs(input), least), for_least, for_others);
                const auto negative = hn::ShiftRight<15>(hn::Xor(signs, input));
                const auto message = hn::Sub(hn::Xor(size, negative), negative);
                const Schedule::Edge at = edges[edge];
                hn::StoreU(message, d, messages + edge * checks_at_once + lane);
                hn::StoreU(hn::Add(input, message), d, beliefs + at.place + lane);
                hn::StoreU(hn::Add(input, message), d, beliefs + at.copy + lane);
            }
        }
        edges += group.degree;
        messages += group.degree * checks_at_once;
    }
}

bool is_codeword_kernel(const Schedule& schedule, const int16_t* beliefs)
{
    const Words d;
    const Schedule::Edge* end = schedule.edges.data() + schedule.edges.size();
    // The first checks of an AR4JA code nearly always hold, so the last are tried first.
    for (auto group = schedule.groups.rbegin(); group != schedule.groups.rend();
         end -= group++->degree) {
        for (size_t lane = 0; lane < checks_at_once; lane += hn::Lanes(d)) {
            auto signs = hn::Zero(d);
            auto least = hn::Set(d, 1);
            for (const Schedule::Edge* edge = end - group->degree; edge != end; ++edge) {
                const auto belief = hn::LoadU(d, beliefs + edge->place + lane);
                signs = hn::Xor(signs, belief);
                least = hn::Min(least, hn::Abs(belief));
            }
            if (!hn::AllFalse(
                    d, hn::Or(hn::Lt(signs, hn::Zero(d)), hn::Eq(least, hn::Zero(d))))) {
                return false;
            }
        }
    }
    return true;
}

} // namespace gr::deepspace::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace::ldpc {
namespace {

int combined_reference(int a, int b)
{
    const int near = std::max(512 - std::abs(a - b), 0);
    const int far = std::max(512 - a - b, 0);
    return std::min(a, b) - (near * near - far * far) / (4 * 512);
}

} // namespace

HWY_EXPORT(iterate_kernel);
HWY_EXPORT(is_codeword_kernel);

void iterate(const Schedule& schedule, int16_t* beliefs, int16_t* messages)
{
    HWY_DYNAMIC_DISPATCH(iterate_kernel)(schedule, beliefs, messages);
}

bool is_codeword(const Schedule& schedule, const int16_t* beliefs)
{
    return HWY_DYNAMIC_DISPATCH(is_codeword_kernel)(schedule, beliefs);
}

void iterate_reference(const Schedule& schedule, int16_t* beliefs, int16_t* messages)
{
    const Schedule::Edge* edges = schedule.edges.data();
    for (const Schedule::Group group : schedule.groups) {
        for (size_t lane = 0; lane < group.checks; ++lane) {
            std::array<int, most_degree> inputs{};
            bool is_odd = false;
            int least = 0;
            int others = 0;
            for (size_t edge = 0; edge < group.degree; ++edge) {
                inputs[edge] = beliefs[edges[edge].place + lane] -
                               messages[edge * checks_at_once + lane];
                is_odd = is_odd != (inputs[edge] < 0);
                const int size = std::abs(inputs[edge]);
                others = edge < 2 ? std::max(least, size)
                                  : combined_reference(others, std::max(least, size));
                least = edge == 0 ? size : std::min(least, size);
            }
            for (size_t edge = 0; edge < group.degree; ++edge) {
                const int size = std::min<int>(std::abs(inputs[edge]) == least
                                                   ? others
                                                   : combined_reference(others, least),
                                               largest_likelihood);
                const int message = is_odd != (inputs[edge] < 0) ? -size : size;
                messages[edge * checks_at_once + lane] = static_cast<int16_t>(message);
                beliefs[edges[edge].place + lane] = beliefs[edges[edge].copy + lane] =
                    static_cast<int16_t>(inputs[edge] + message);
            }
        }
        edges += group.degree;
        messages += group.degree * checks_at_once;
    }
}

bool is_codeword_reference(const Schedule& schedule, const int16_t* beliefs)
{
    const Schedule::Edge* edges = schedule.edges.data();
    bool holds = true;
    for (const Schedule::Group group : schedule.groups) {
        for (size_t lane = 0; lane < checks_at_once; ++lane) {
            bool is_odd = false;
            for (size_t edge = 0; edge < group.degree; ++edge) {
                is_odd = is_odd != (beliefs[edges[edge].place + lane] < 0);
                holds = holds && beliefs[edges[edge].place + lane] != 0;
            }
            holds = holds && !is_odd;
        }
        edges += group.degree;
    }
    return holds;
}

} // namespace gr::deepspace::ldpc
#endif
