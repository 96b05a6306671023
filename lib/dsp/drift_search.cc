// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/drift_search.h"

#include <algorithm>
#include <vector>

namespace gr::deepspace {

std::pair<size_t, size_t> DriftSearch::strongest(const float* powers,
                                                 const bool* allowed) const
{
    std::pair<size_t, size_t> best;
    float highest = -1;
    std::vector<float> sums(bins);
    for (size_t drift = 0; drift < drifts; ++drift) {
        const auto row = [&](size_t segment) {
            return powers + segment * width + shifts[drift * segments + segment];
        };
        std::fill(sums.begin(), sums.end(), 0.0F);
        size_t segment = 0;
        // Four at a time, so that the sums are stored a quarter as often.
        for (; segment + 4 <= segments; segment += 4) {
            const float* a = row(segment);
            const float* b = row(segment + 1);
            const float* c = row(segment + 2);
            const float* d = row(segment + 3);
            for (size_t bin = 0; bin < bins; ++bin) {
                sums[bin] += (a[bin] + b[bin]) + (c[bin] + d[bin]);
            }
        }
        for (; segment < segments; ++segment) {
            std::transform(
                sums.begin(), sums.end(), row(segment), sums.begin(), std::plus());
        }
        for (size_t bin = 0; bin < bins; ++bin) {
            if (sums[bin] > highest && allowed[bin]) {
                highest = sums[bin];
                best = { drift, bin };
            }
        }
    }
    return best;
}

} // namespace gr::deepspace
