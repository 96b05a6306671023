// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/lines.h"
#include "core/rate.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::deepspace {

double peak_offset(double before, double peak, double after)
{
    const double rise = std::log(peak / (before + 1e-20 * peak));
    const double fall = std::log(peak / (after + 1e-20 * peak));
    return rise + fall > 0 ? std::clamp((rise - fall) / (rise + fall) / 2, -0.5, 0.5) : 0;
}

std::vector<Line> find_lines(
    const float* powers, size_t size, double centre, double range, double least_noise)
{
    constexpr int64_t stretch = 160;
    constexpr int64_t skirt = 5;
    const auto bins = static_cast<int64_t>(size);
    const auto power = [&](int64_t bin) -> double {
        bin += bin < 0 ? bins : 0;
        return powers[bin >= 0 && bin < bins ? bin : (bin % bins + bins) % bins];
    };
    const auto count = static_cast<double>(size);
    const int64_t last = to_count(std::ceil((centre + range) * count));
    std::vector<Line> lines;
    for (int64_t first = to_count(std::floor((centre - range) * count)); first <= last;
         first += stretch) {
        int64_t peak = first;
        double highest = 0;
        for (int64_t bin = first; bin < std::min(first + stretch, last + 1); ++bin) {
            if (power(bin) > highest) {
                highest = power(peak = bin);
            }
        }
        // A median, so that a line's own skirt and its neighbours do not hide it.
        std::array<double, 128> beside{};
        for (int64_t side = 0; side < 64; ++side) {
            beside[2 * side] = power(peak - skirt - 2 * side);
            beside[2 * side + 1] = power(peak + skirt + 2 * side);
        }
        auto* const middle = beside.begin() + beside.size() / 2;
        std::nth_element(beside.begin(), middle, beside.end());
        const double noise = *middle / M_LN2 + least_noise;
        if (highest / noise > 0) {
            const double offset = peak_offset(power(peak - 1), highest, power(peak + 1));
            lines.push_back(
                { (static_cast<double>(peak) + offset) / count, highest / noise });
        }
    }
    std::stable_sort(lines.begin(), lines.end(), [](const Line& a, const Line& b) {
        return a.strength > b.strength;
    });
    return lines;
}

} // namespace gr::deepspace
