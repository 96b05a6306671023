// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/drift_search.h"

#include <algorithm>
#include <cmath>

namespace gr::deepspace {
namespace {

//! The noise is taken to be level over so many bins.
constexpr size_t level_bins = 64;

bool is_highest(const std::vector<float>& values, size_t at, size_t radius)
{
    const size_t size = values.size();
    for (size_t step = 1; step <= radius; ++step) {
        const size_t after = at + step < size ? at + step : at + step - size;
        const size_t before = at >= step ? at - step : at + size - step;
        if (values[after] > values[at] || values[before] >= values[at]) {
            return false;
        }
    }
    return true;
}

} // namespace

void DriftSearch::sum_along(const float* powers,
                            size_t drift,
                            std::vector<float>& sums) const
{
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
        std::transform(sums.begin(), sums.end(), row(segment), sums.begin(), std::plus());
    }
}

std::vector<float> DriftSearch::noise_levels(const float* powers) const
{
    std::vector<float> levels(std::max<size_t>(bins / level_bins, 1));
    const size_t rows = std::min<size_t>(segments, 4);
    std::vector<float> taken;
    for (size_t part = 0; part < levels.size(); ++part) {
        taken.clear();
        const float* first = powers + (width - bins) / 2 + part * level_bins;
        // Neighbouring bins are alike, since the spectra are padded.
        for (size_t row = 0; row < rows; ++row) {
            const float* own = first + row * segments / rows * width;
            for (size_t bin = 0; bin < std::min(level_bins, bins); bin += 2) {
                taken.push_back(own[bin]);
            }
        }
        const auto middle = taken.begin() + static_cast<ptrdiff_t>(taken.size() / 2);
        std::nth_element(taken.begin(), middle, taken.end());
        levels[part] = *middle * static_cast<float>(segments) / std::log(2.0F);
    }
    return levels;
}

size_t DriftSearch::best_drift(const float* powers, size_t bin) const
{
    size_t best = 0;
    float highest = -1;
    for (size_t drift = 0; drift < drifts; ++drift) {
        float sum = 0;
        for (size_t segment = 0; segment < segments; ++segment) {
            sum += powers[segment * width + shifts[drift * segments + segment] + bin];
        }
        if (sum > highest) {
            highest = sum;
            best = drift;
        }
    }
    return best;
}

std::vector<DriftPeak> DriftSearch::peaks(const float* powers, const bool* allowed) const
{
    std::vector<float> sums(bins);
    std::vector<float> best(bins);
    for (size_t drift = 0; drift < drifts; ++drift) {
        sum_along(powers, drift, sums);
        for (size_t bin = 0; bin < bins; ++bin) {
            best[bin] = std::max(best[bin], sums[bin]);
        }
    }
    for (size_t bin = 0; bin < bins; ++bin) {
        best[bin] *= static_cast<float>(allowed[bin]);
    }
    const std::vector<float> levels = noise_levels(powers);
    const size_t last = levels.size() - 1;
    std::vector<DriftPeak> found;
    DriftPeak weak{ 0, 0, 0 };
    float highest_weak = 0;
    float level = 0;
    for (size_t bin = 0; bin < bins; ++bin) {
        if (bin % (level_bins / 2) == 0) {
            // The higher of two levels, so that the edge of a filter is no peak.
            const size_t lower = (bin - std::min(bin, level_bins / 2)) / level_bins;
            const size_t upper = (bin + level_bins / 2) / level_bins;
            level =
                std::max(levels[std::min(lower, last)], levels[std::min(upper, last)]);
        }
        const bool is_strong = best[bin] > least_strength * level;
        if ((!is_strong && best[bin] <= highest_weak) ||
            !is_highest(best, bin, std::min(radius, (bins - 1) / 2))) {
            continue;
        }
        const DriftPeak peak{ 0, bin, best[bin] / level };
        if (is_strong) {
            found.push_back(peak);
        } else {
            weak = peak;
            highest_weak = best[bin];
        }
    }
    if (highest_weak > 0) {
        found.push_back(weak);
    }
    std::sort(found.begin(), found.end(), [&](const DriftPeak& a, const DriftPeak& b) {
        return best[a.bin] > best[b.bin];
    });
    found.resize(std::min(found.size(), most_peaks));
    for (DriftPeak& peak : found) {
        peak.drift = best_drift(powers, peak.bin);
    }
    return found;
}

} // namespace gr::deepspace
