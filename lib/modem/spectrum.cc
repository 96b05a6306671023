// SPDX-License-Identifier: GPL-3.0-or-later

#include "modem/spectrum.h"
#include "core/rate.h"
#include "modem/oscillator.h"

#include <algorithm>

namespace gr::deepspace {

size_t power_of_two_from(double least)
{
    return size_t{ 1 } << static_cast<unsigned>(
               std::ceil(std::log2(std::clamp(least, 1.0, 0x1p40))));
}

std::vector<Sample> windowed_transform(const Sample* samples, size_t size)
{
    std::vector<Sample> plain(samples, samples + size);
    transform(plain);
    std::vector<Sample> bins(size);
    for (size_t bin = 0; bin < size; ++bin) {
        bins[bin] = 0.5F * plain[bin] - 0.25F * (plain[(bin - 1) & (size - 1)] +
                                                 plain[(bin + 1) & (size - 1)]);
    }
    return bins;
}

double noise_floor(std::vector<double> powers)
{
    const auto middle = powers.begin() + static_cast<ptrdiff_t>(powers.size() / 2);
    std::nth_element(powers.begin(), middle, powers.end());
    return *middle / M_LN2 + 1e-290;
}

Line strongest_line(std::vector<Sample> values, double range, double floor_range)
{
    values.resize(power_of_two_from(1.9 * static_cast<double>(values.size())));
    transform(values);
    const auto size = static_cast<double>(values.size());
    const auto power = [&](int64_t bin) {
        return std::norm(
            std::complex<double>(values[static_cast<size_t>(bin) & (values.size() - 1)]));
    };
    int64_t best = 0;
    for (int64_t reach = to_count(std::ceil(range * size)), bin = -reach; bin <= reach;
         ++bin) {
        best = power(bin) > power(best) ? bin : best;
    }
    std::vector<double> around;
    for (int64_t reach = to_count(floor_range * size), bin = -reach; bin <= reach;
         ++bin) {
        around.push_back(power(bin));
    }
    const double offset = peak_offset(power(best - 1), power(best), power(best + 1));
    return { (static_cast<double>(best) + offset) / size,
             power(best) / noise_floor(around) };
}

LineSpectrum::LineSpectrum(std::vector<Sample> values)
    : d_powers(power_of_two_from(1.5 * static_cast<double>(values.size())))
{
    values.resize(d_powers.size());
    transform(values);
    std::transform(values.begin(), values.end(), d_powers.begin(), [](Sample bin) {
        return bin.real() * bin.real() + bin.imag() * bin.imag();
    });
}

Line LineSpectrum::strongest(double centre, double range) const
{
    const std::vector<Line> lines =
        find_lines(d_powers.data(), d_powers.size(), centre, range, Average::mean, 1e-30);
    return lines.empty() ? Line{ centre, 0 } : lines.front();
}

std::complex<double>
correlate(const std::vector<Sample>& values, double frequency, double origin)
{
    const auto oscillator = Oscillator::sine();
    const uint64_t step = Oscillator::fixed(frequency);
    uint64_t phase = Oscillator::fixed(-frequency * origin);
    std::complex<double> sum;
    for (const Sample value : values) {
        sum += sample_of(times(pair_of(value), (*oscillator)(phase)));
        phase += step;
    }
    return sum;
}

} // namespace gr::deepspace
