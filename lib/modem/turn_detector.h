// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/stage.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::deepspace {

/*!
 * Takes the symbols on the rails of GMSK to the senses of its quarter turns, which are
 * the data where there is no precoder. The phase advances from I to Q if their signs
 * agree, and from Q to I if they differ. A turn is as sure as the weaker of its two ends.
 */
class TurnDetector final : public Stage<float, float>
{
public:
    void push(const float* symbols,
              size_t count,
              const Marks& marks,
              Marked<float>& out) override
    {
        out.marks.emplace_back(out.items.size(), marks);
        for (size_t at = 0; at < count; ++at) {
            const float symbol = symbols[at];
            const float before = std::exchange(d_previous, symbol);
            d_parity = -d_parity;
            out.items.push_back(
                std::copysign(std::min(std::abs(symbol), std::abs(before)),
                              d_parity * symbol * before));
        }
    }

    void flush(Marked<float>& /*out*/) override
    {
        d_previous = 0;
        d_parity = 1;
    }

private:
    float d_previous = 0;
    float d_parity = 1;
};

} // namespace gr::deepspace
