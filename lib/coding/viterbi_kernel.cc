// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/viterbi_kernel.h"

#include <algorithm>
#include <cfloat>
#include <climits>
#include <cmath>
#include <utility>

// The metrics are kept in arrays of vectors, which these cannot have. NEON serves there.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/viterbi_kernel.cc"
#include <hwy/foreach_target.h>

#include "coding/vector_array.h"

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::viterbi::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using deepspace::HWY_NAMESPACE::VectorArray;

using Floats = hn::CappedTag<float, 8>;

HWY_INLINE auto finite(hn::Vec<Floats> symbols)
{
    return hn::IfThenElseZero(hn::Le(hn::Abs(symbols), hn::Set(Floats(), FLT_MAX)),
                              symbols);
}

float mean_size_kernel(const float* symbols, float limit)
{
    const Floats df;
    const auto size = [&](size_t at) HWY_ATTR {
        return hn::Mul(
            hn::Min(hn::Abs(finite(hn::LoadU(df, symbols + at))), hn::Set(df, limit)),
            hn::Set(df, 1.0F / 256));
    };
    auto sum = hn::Zero(df);
    for (size_t at = 0; at < segment_symbols / 2; at += hn::Lanes(df)) {
        sum = hn::Add(sum, hn::Add(size(at), size(at + segment_symbols / 2)));
    }
    return hn::GetLane(hn::SumOfLanes(df, sum)) * (256.0F / segment_symbols);
}

#if HWY_TARGET == HWY_SCALAR || HWY_HAVE_SCALABLE

void quantise_kernel(const float* symbols, float scale, Branches& branches)
{
    quantise_reference(symbols, scale, branches);
}

int advance_kernel(Trellis& trellis,
                   const Branches& branches,
                   int pairing,
                   Survivors& survivors)
{
    return advance_reference(trellis, branches, pairing, survivors);
}

#else

using Words = hn::CappedTag<int16_t, 16>;
constexpr size_t lanes = hn::MaxLanes(Words());
constexpr size_t vectors = states / lanes;
using Vectors = VectorArray<hn::Vec<Words>, vectors>;

//! Stores each 128 bits, with as much room between them.
template <typename Vector>
HWY_INLINE void store_blocks(Vector vector, int16_t* to)
{
    if constexpr (sizeof vector == 32) {
        const hn::Half<hn::DFromV<Vector>> half;
        hn::StoreU(hn::LowerHalf(half, vector), half, to);
        hn::StoreU(hn::UpperHalf(half, vector), half, to + 16);
    } else {
        hn::StoreU(vector, Words(), to);
    }
}

void quantise_kernel(const float* symbols, float scale, Branches& branches)
{
    const Floats df;
    const hn::RebindToSigned<Floats> di;
    const Words d;
    const auto limit = hn::Set(df, largest_symbol / 2);
    const auto halve = [&](auto whole) HWY_ATTR {
        return hn::Clamp(
            hn::Mul(finite(whole), hn::Set(df, scale / 2)), hn::Neg(limit), limit);
    };
    // Adding this rounds a float, and leaves the integer in its lowest bits.
    const auto rounder = hn::Set(df, 0x1.8p23F);
    auto size = hn::Zero(df);
    auto next = halve(hn::LoadU(df, symbols));
#pragma GCC unroll 20
    for (size_t at = 0; at < segment_symbols; at += hn::Lanes(df)) {
        const size_t after = at + hn::Lanes(df);
        const auto first = next;
        next = halve(after < segment_symbols ? hn::LoadU(df, symbols + after)
                                             : hn::Set(df, symbols[after]));
        const auto second = hn::CombineShiftRightBytes<4>(
            df, lanes == 16 ? hn::ConcatLowerUpper(df, next, first) : next, first);
        size = hn::Add(size, hn::Abs(first));
        const auto sum = hn::BitCast(d, hn::Add(hn::Add(first, second), rounder));
        const auto difference =
            hn::ShiftLeft<16>(hn::BitCast(di, hn::Add(hn::Sub(first, second), rounder)));
        const auto costs =
            hn::ShiftLeft<state_bits>(hn::OddEven(hn::BitCast(d, difference), sum));
        const auto plus = hn::BitCast(di, costs);
        const auto minus = hn::BitCast(di, hn::Neg(costs));
        store_blocks(hn::BitCast(d, hn::InterleaveLower(di, plus, minus)),
                     &branches.costs[4 * at]);
        store_blocks(hn::BitCast(d, hn::InterleaveUpper(di, plus, minus)),
                     &branches.costs[4 * at + 8]);
    }
    branches.size = 2 * hn::GetLane(hn::SumOfLanes(df, size));
}

template <int Step>
HWY_INLINE Vectors step(const Vectors& now, const uint8_t* picks, const int16_t* costs)
{
    const Words d;
    const hn::Repartition<uint8_t, Words> bytes;
    const auto pair = hn::LoadDup128(d, costs + 8 * Step);
    Vectors next;
#pragma GCC unroll 4
    for (size_t at = 0; at < vectors / 2; ++at) {
        const auto pick = hn::LoadU(bytes, picks + Step * states + 2 * lanes * at);
        const auto cost = hn::TableLookupBytes(pair, hn::BitCast(d, pick));
        const auto low = now[at];
        const auto high = now[at + vectors / 2];
        const auto zero = hn::Min(hn::Add(low, cost), hn::Sub(high, cost));
        const auto one = hn::Min(hn::Sub(low, cost), hn::Add(high, cost));
        // Where vectors have 128 bits, two of them stand for the halves of one.
        if constexpr (Step < group_bits - 1) {
            const size_t to = lanes == 16 ? 2 * at : 2 * at - at % 2;
            next[to] = hn::InterleaveLower(d, zero, one);
            next[to + 16 / lanes] = hn::InterleaveUpper(d, zero, one);
        } else if constexpr (lanes == 16) {
            next[at] = hn::ConcatLowerLower(d, one, zero);
            next[at + 2] = hn::ConcatUpperUpper(d, one, zero);
        } else {
            next[at % 2 * vectors / 2 + at / 2 * 2] = zero;
            next[at % 2 * vectors / 2 + at / 2 * 2 + 1] = one;
        }
    }
    return next;
}

int advance_kernel(Trellis& trellis,
                   const Branches& branches,
                   int pairing,
                   Survivors& survivors)
{
    const Words d;
    const auto cost_bits = hn::Set(d, -static_cast<int>(states));
    const uint8_t* const picks = trellis.picks.data();
    const int16_t* costs = branches.costs.data() + 4 * pairing;
    Vectors now;
    for (size_t at = 0; at < vectors; ++at) {
        now[at] = hn::LoadU(d, &trellis.metrics[at * lanes]);
    }
    int taken = 0;
    auto base = hn::Set(d, static_cast<int16_t>(trellis.base * static_cast<int>(states)));
    for (Metrics& metrics : survivors) {
        taken += hn::GetLane(base) >> state_bits;
#pragma GCC unroll 8
        for (size_t at = 0; at < vectors; ++at) {
            now[at] = hn::Sub(
                hn::Or(hn::And(now[at], cost_bits), hn::Iota(d, at * lanes)), base);
        }
        now = step<2>(step<1>(step<0>(now, picks, costs), picks, costs), picks, costs);
        base =
            hn::And(hn::Broadcast<0>(hn::ConcatLowerLower(d, now[0], now[0])), cost_bits);
        now = step<4>(step<3>(now, picks, costs), picks, costs);
        costs += 8 * group_bits;
#pragma GCC unroll 8
        for (size_t at = 0; at < vectors; ++at) {
            hn::StoreU(now[at], d, &metrics[at * lanes]);
        }
    }
    trellis.base = hn::GetLane(base) >> state_bits;
    auto lowest = now[0];
#pragma GCC unroll 8
    for (size_t at = 0; at < vectors; ++at) {
        hn::StoreU(now[at], d, &trellis.metrics[at * lanes]);
        lowest = hn::Min(lowest, now[at]);
    }
    const int least = hn::GetLane(hn::MinOfLanes(d, lowest)) >> state_bits;
    return taken + least - std::exchange(trellis.least, least);
}

#endif

} // namespace gr::deepspace::viterbi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace::viterbi {

HWY_EXPORT(mean_size_kernel);
HWY_EXPORT(quantise_kernel);
HWY_EXPORT(advance_kernel);

Trellis::Trellis(const Convolution& convolution) : code(convolution)
{
    for (unsigned at = 0; at < picks.size(); ++at) {
        const unsigned state = state_at(at % states / 2, at / states);
        picks[at] = 2 * Branches::slot(symbols_of(code, 2 * state)) + at % 2;
    }
}

float mean_size(const float* symbols, float limit)
{
    return HWY_DYNAMIC_DISPATCH(mean_size_kernel)(symbols, limit);
}

void quantise(const float* symbols, float scale, Branches& branches)
{
    HWY_DYNAMIC_DISPATCH(quantise_kernel)(symbols, scale, branches);
}

int advance(Trellis& trellis, const Branches& branches, int pairing, Survivors& survivors)
{
    return HWY_DYNAMIC_DISPATCH(advance_kernel)(trellis, branches, pairing, survivors);
}

void quantise_reference(const float* symbols, float scale, Branches& branches)
{
    const auto half = [&](int at) {
        return std::isfinite(symbols[at]) ? std::clamp(symbols[at] * (scale / 2),
                                                       -largest_symbol / 2,
                                                       largest_symbol / 2)
                                          : 0;
    };
    branches.size = 0;
    for (int at = 0; at < segment_symbols; ++at) {
        for (unsigned sent = 0; sent < 4; ++sent) {
            const float cost = (sent / 2 == 0 ? half(at) : -half(at)) +
                               (sent % 2 == 0 ? half(at + 1) : -half(at + 1));
            branches.costs[4 * at + Branches::slot(sent)] =
                static_cast<int16_t>(std::lrint(cost) * states);
        }
        branches.size += 2 * std::abs(half(at));
    }
}

int advance_reference(Trellis& trellis,
                      const Branches& branches,
                      int pairing,
                      Survivors& survivors)
{
    constexpr int unit = states;
    int taken = 0;
    int symbol = pairing;
    for (Metrics& metrics : survivors) {
        const int base = trellis.base;
        std::array<int, states> now{};
        for (int place = 0; place < unit; ++place) {
            now[state_at(place)] =
                ((trellis.metrics[place] >> state_bits) - base) * unit + place;
        }
        for (int step = 0; step < group_bits; ++step, symbol += 2) {
            std::array<int, states> next{};
            next.fill(INT_MAX);
            for (unsigned seven = 0; seven < 2 * states; ++seven) {
                const int cost = branches.cost(symbol, symbols_of(trellis.code, seven));
                next[seven % states] =
                    std::min(next[seven % states], now[seven / 2] + cost * unit);
            }
            now = next;
            trellis.base = step == 2 ? now[0] >> state_bits : trellis.base;
        }
        for (int place = 0; place < unit; ++place) {
            metrics[place] = static_cast<int16_t>(now[state_at(place)]);
        }
        trellis.metrics = metrics;
        taken += base;
    }
    const int least =
        *std::min_element(trellis.metrics.begin(), trellis.metrics.end()) >> state_bits;
    return taken + least - std::exchange(trellis.least, least);
}

} // namespace gr::deepspace::viterbi
#endif
