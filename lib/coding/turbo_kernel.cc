// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/turbo_kernel.h"

#include <algorithm>
#include <numeric>
#include <vector>

// The weights are kept in arrays of vectors, which these cannot have. NEON serves there.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/turbo_kernel.cc"
#include <hwy/foreach_target.h>

#include "coding/vector_array.h"

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::turbo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using deepspace::HWY_NAMESPACE::VectorArray;

using Floats = hn::CappedTag<float, windows_at_once>;
using Vector = hn::Vec<Floats>;
using Weights = VectorArray<Vector, states>;
constexpr size_t steps_between_scalings = 4;

//! The weights of one step's branches. \p Patterns is the number of values that the
//! outputs can have.
template <unsigned Patterns>
struct Branches {
    VectorArray<Vector, Patterns> of_parities;
    VectorArray<VectorArray<Vector, Patterns>, 2> whole;

    HWY_INLINE Branches(const Windows& windows, size_t step, size_t lane)
    {
        const Floats d;
        const auto one = hn::Set(d, 1);
        const auto prior = hn::LoadU(d, &windows.prior[step][lane]);
        const std::array<Vector, 2> of_bit{ hn::Min(hn::Div(one, prior), one),
                                            hn::Min(prior, one) };
        const auto output = [&](unsigned number, unsigned pattern) HWY_ATTR {
            return hn::LoadU(d,
                             &windows.parity[number][pattern >> number & 1U][step][lane]);
        };
#pragma GCC unroll 8
        for (unsigned pattern = 0; pattern < Patterns; ++pattern) {
            of_parities[pattern] =
                Patterns == 2 ? output(0, pattern)
                              : hn::Mul(hn::Mul(output(0, pattern), output(1, pattern)),
                                        output(2, pattern));
            whole[0][pattern] = hn::Mul(of_parities[pattern], of_bit[0]);
            whole[1][pattern] = hn::Mul(of_parities[pattern], of_bit[1]);
        }
    }

    HWY_INLINE Vector operator()(unsigned state, unsigned bit) const
    {
        return whole[bit][parities(state, bit) % Patterns];
    }
};

HWY_INLINE void scale(Weights& weights)
{
    VectorArray<Vector, 4> sums;
#pragma GCC unroll 4
    for (unsigned at = 0; at < 4; ++at) {
        sums[at] = hn::Add(hn::Add(weights[at], weights[at + 4]),
                           hn::Add(weights[at + 8], weights[at + 12]));
    }
    const auto factor =
        hn::Div(hn::Set(Floats(), 1),
                hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3])));
#pragma GCC unroll 16
    for (unsigned state = 0; state < states; ++state) {
        weights[state] = hn::Mul(weights[state], factor);
    }
}

template <unsigned Patterns>
float decode_lanes(Windows& windows, size_t lane)
{
    const Floats d;
    const auto floor = hn::Set(d, state_floor);
    VectorArray<Weights, window_bits + 1> forward;
    VectorArray<Weights, 2> backward;
    for (unsigned state = 0; state < states; ++state) {
        forward[0][state] = hn::LoadU(d, &windows.forward[state][lane]);
        backward[window_bits % 2][state] = hn::LoadU(d, &windows.backward[state][lane]);
    }
    for (size_t step = 0; step < window_bits; ++step) {
        const Branches<Patterns> branch(windows, step, lane);
        const Weights& before = forward[step];
#pragma GCC unroll 16
        for (unsigned state = 0; state < states; ++state) {
            const unsigned low = state / 2;
            const unsigned high = low + states / 2;
            const unsigned bit = feedback(low, state % 2);
            forward[step + 1][state] =
                hn::MulAdd(before[low],
                           branch(low, bit),
                           hn::MulAdd(before[high], branch(high, 1 - bit), floor));
        }
        if (step % steps_between_scalings == 2) {
            scale(forward[step + 1]);
        }
    }
    auto doubt = hn::Zero(d);
    for (size_t step = window_bits; step-- > 0;) {
        const Branches<Patterns> branch(windows, step, lane);
        const Weights& after = backward[(step + 1) % 2];
        VectorArray<VectorArray<Vector, Patterns>, 2> sums;
        sums[0].fill(hn::Zero(d));
        sums[1].fill(hn::Zero(d));
#pragma GCC unroll 16
        for (unsigned state = 0; state < states; ++state) {
            const auto if_zero = after[next_state(state, 0)];
            const auto if_one = after[next_state(state, 1)];
            Vector& zero = sums[0][parities(state, 0) % Patterns];
            Vector& one = sums[1][parities(state, 1) % Patterns];
            zero = hn::MulAdd(forward[step][state], if_zero, zero);
            one = hn::MulAdd(forward[step][state], if_one, one);
            backward[step % 2][state] = hn::MulAdd(
                if_zero, branch(state, 0), hn::MulAdd(if_one, branch(state, 1), floor));
        }
        if (step % steps_between_scalings == 0) {
            scale(backward[step % 2]);
        }
        auto zero = hn::Set(d, 1e-30F);
        auto one = zero;
#pragma GCC unroll 8
        for (unsigned pattern = 0; pattern < Patterns; ++pattern) {
            zero = hn::MulAdd(sums[0][pattern], branch.of_parities[pattern], zero);
            one = hn::MulAdd(sums[1][pattern], branch.of_parities[pattern], one);
        }
        const auto bounded = [&](Vector odds) HWY_ATTR {
            return hn::Clamp(
                odds, hn::Set(d, 1 / longest_odds), hn::Set(d, longest_odds));
        };
        const auto extrinsic = bounded(hn::Div(one, zero));
        const auto odds = hn::Mul(extrinsic, hn::LoadU(d, &windows.prior[step][lane]));
        hn::StoreU(bounded(hn::Mul(extrinsic, hn::LoadU(d, &windows.own[step][lane]))),
                   d,
                   &windows.passed[step][lane]);
        hn::StoreU(odds, d, &windows.posterior[step][lane]);
        doubt = hn::Add(
            doubt, hn::Div(hn::Min(odds, hn::Set(d, 1)), hn::Add(odds, hn::Set(d, 1))));
    }
    for (unsigned state = 0; state < states; ++state) {
        hn::StoreU(forward[window_bits][state], d, &windows.forward[state][lane]);
        hn::StoreU(backward[0][state], d, &windows.backward[state][lane]);
    }
    return hn::GetLane(hn::SumOfLanes(d, doubt));
}

float decode_kernel(Windows& windows, bool first_only)
{
    float doubt = 0;
    for (size_t lane = 0; lane < windows_at_once; lane += hn::Lanes(Floats())) {
        doubt +=
            first_only ? decode_lanes<2>(windows, lane) : decode_lanes<8>(windows, lane);
    }
    return doubt;
}

} // namespace gr::deepspace::turbo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace::turbo {

HWY_EXPORT(decode_kernel);

float decode(Windows& windows, bool first_only)
{
    return HWY_DYNAMIC_DISPATCH(decode_kernel)(windows, first_only);
}

template <typename Visit>
static void for_each_branch(const Visit& visit)
{
    for (unsigned state = 0; state < states; ++state) {
        visit(state, 0U);
        visit(state, 1U);
    }
}

float decode_reference(Windows& windows, bool first_only)
{
    using Weights = std::array<double, states>;
    const auto scale = [](Weights& weights) {
        const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
        std::for_each(weights.begin(), weights.end(), [&](double& each) { each /= sum; });
    };
    const auto bounded = [](double odds) {
        return std::clamp<double>(odds, 1 / longest_odds, longest_odds);
    };
    double doubt = 0;
    for (size_t lane = 0; lane < windows_at_once; ++lane) {
        const auto of_parities = [&](size_t step, unsigned state, unsigned bit) {
            double weight = 1;
            for (unsigned output = 0; output < (first_only ? 1 : 3); ++output) {
                weight *=
                    windows
                        .parity[output][parities(state, bit) >> output & 1U][step][lane];
            }
            return weight;
        };
        const auto branch = [&](size_t step, unsigned state, unsigned bit) {
            return of_parities(step, state, bit) *
                   (bit == 1 ? windows.prior[step][lane] : 1);
        };
        std::vector<Weights> forward(window_bits + 1);
        std::vector<Weights> backward(window_bits + 1);
        for (unsigned state = 0; state < states; ++state) {
            forward.front()[state] = windows.forward[state][lane];
            backward.back()[state] = windows.backward[state][lane];
        }
        for (size_t step = 0, back = window_bits - 1; step < window_bits;
             ++step, --back) {
            for_each_branch([&](unsigned state, unsigned bit) {
                forward[step + 1][next_state(state, bit)] +=
                    forward[step][state] * branch(step, state, bit);
                backward[back][state] +=
                    backward[back + 1][next_state(state, bit)] * branch(back, state, bit);
            });
            scale(forward[step + 1]);
            scale(backward[back]);
        }
        for (size_t step = 0; step < window_bits; ++step) {
            std::array<double, 2> sums{};
            for_each_branch([&](unsigned state, unsigned bit) {
                sums[bit] += forward[step][state] * of_parities(step, state, bit) *
                             backward[step + 1][next_state(state, bit)];
            });
            const double extrinsic = bounded(sums[1] / sums[0]);
            const double odds = extrinsic * windows.prior[step][lane];
            windows.passed[step][lane] =
                static_cast<float>(bounded(extrinsic * windows.own[step][lane]));
            windows.posterior[step][lane] = static_cast<float>(odds);
            doubt += std::min(odds, 1.0) / (odds + 1);
        }
        for (unsigned state = 0; state < states; ++state) {
            windows.forward[state][lane] = static_cast<float>(forward.back()[state]);
            windows.backward[state][lane] = static_cast<float>(backward.front()[state]);
        }
    }
    return static_cast<float>(doubt);
}

} // namespace gr::deepspace::turbo
#endif
