// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/delayed_sum.h"

#include "core/worker_pool.h"
#include "dsp/sum_kernel.h"

#include <gnuradio/deepspace/errors.h>
#include <algorithm>
#include <array>
#include <cmath>

namespace gr::deepspace {
namespace {

constexpr int64_t fractions = 256;
constexpr size_t piece_samples = 1 << 15;
using Table = std::array<std::vector<float>, fractions>;

//! A sinc under a Kaiser window. A whole delay has no taps.
Table make_table(int64_t length)
{
    constexpr double beta = 4;
    Table table;
    for (int64_t fraction = 1; fraction < fractions; ++fraction) {
        for (int64_t k = 1 - length / 2; k <= length / 2; ++k) {
            const double time = static_cast<double>(k * fractions - fraction) / fractions;
            const double reach = 2 * time / static_cast<double>(length);
            const double window =
                std::cyl_bessel_i(0, beta * std::sqrt(1 - reach * reach)) /
                std::cyl_bessel_i(0, beta);
            table[fraction].push_back(
                static_cast<float>(window * std::sin(M_PI * time) / (M_PI * time)));
        }
    }
    return table;
}

void add_block(
    const Sample* in, const Knots& knots, size_t knot, size_t count, Sample* out)
{
    static const Table quick = make_table(16);
    static const Table sharp = make_table(64);
    const int64_t steps = std::llround(knots.places[knot] * fractions);
    const std::vector<float>& taps = (knots.is_sharp ? sharp : quick)[steps % fractions];
    const Sample change = knots.weights[knot + 1] - knots.weights[knot];
    const size_t at = knot * knots.block;
    add_ramped(in + steps / fractions - (taps.empty() ? 0 : taps.size() / 2 - 1),
               std::min(knots.block, count - at),
               taps,
               { knots.weights[knot], change / static_cast<float>(knots.block) },
               out + at);
}

} // namespace

void add_delayed(
    const Sample* in, size_t size, const Knots& knots, size_t count, Sample* out)
{
    if (knots.block == 0 || knots.block > most_ramped_samples) {
        throw ArgumentError("a block of a sum has from 1 to 1024 samples");
    }
    const size_t blocks = (count + knots.block - 1) / knots.block;
    const auto is_inside = [&](double place) {
        return place >= delay_margin &&
               place + static_cast<double>(knots.block + delay_margin) <=
                   static_cast<double>(size);
    };
    if (!std::all_of(knots.places, knots.places + blocks, is_inside)) {
        throw ArgumentError("a block of a sum lies outside its input");
    }
    thread_local WorkerPool pool;
    const size_t pieces = count / piece_samples + 1;
    pool.run(pieces, [&](size_t piece, size_t /*worker*/) {
        for (size_t knot = blocks * piece / pieces; knot < blocks * (piece + 1) / pieces;
             ++knot) {
            add_block(in, knots, knot, count, out);
        }
    });
}

} // namespace gr::deepspace
