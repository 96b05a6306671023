// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/lines.h"
#include "core/rate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::deepspace {

double peak_offset(double before, double peak, double after)
{
    const double rise = std::log(peak / (before + 1e-20 * peak));
    const double fall = std::log(peak / (after + 1e-20 * peak));
    return rise + fall > 0 ? std::clamp((rise - fall) / (rise + fall) / 2, -0.5, 0.5) : 0;
}

std::vector<Line> find_lines(const float* powers,
                             size_t size,
                             double centre,
                             double range,
                             Average average,
                             double least_noise)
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
        std::array<double, stretch> beside{};
        const int64_t step = average == Average::mean ? 1 : 2;
        for (int64_t side = 0; side < stretch / 2; ++side) {
            beside[2 * side] = power(peak - skirt - step * side);
            beside[2 * side + 1] = power(peak + skirt + step * side);
        }
        double noise = least_noise;
        if (average == Average::mean) {
            noise += std::reduce(beside.begin(), beside.end()) / stretch;
        } else {
            auto* const middle = beside.begin() + stretch / 2;
            std::nth_element(beside.begin(), middle, beside.end());
            noise += *middle / M_LN2;
        }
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
