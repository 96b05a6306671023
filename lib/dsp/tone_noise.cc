// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/tone_noise.h"

#include "core/fourier.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::deepspace {
namespace {

using Values = std::vector<double>;

double median(Values values)
{
    const auto middle = values.begin() + static_cast<ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

//! The mean of powers that are exponentially distributed, but for some that are higher.
double trimmed_mean(const Values& powers)
{
    const double limit = 6 * median(powers) / M_LN2;
    double sum = 0;
    double count = 0;
    for (const double power : powers) {
        sum += power <= limit ? power : 0;
        count += power <= limit ? 1 : 0;
    }
    return sum / std::max(count, 1.0) / 0.985;
}

//! The level of one component. Of three estimates, the most precise one is taken unless a
//! more robust one is far lower.
double level_of(const Values& values, const Values& spectrum)
{
    const auto count = static_cast<double>(values.size());
    Values bends(values.size() - 2);
    for (size_t k = 0; k < bends.size(); ++k) {
        bends[k] = std::abs(values[k] - 2 * values[k + 1] + values[k + 2]);
    }
    // The median of a normal value's size is 0.6745 standard deviations.
    const double without_steps = std::pow(median(std::move(bends)) / 0.6745, 2) / 3;
    const double without_lines = trimmed_mean(spectrum);
    const double mean =
        2 * std::inner_product(values.begin(), values.end(), values.begin(), 0.0) /
        (count - 2);
    const double robust = without_steps * std::exp(10 / std::sqrt(count)) < without_lines
                              ? without_steps
                              : without_lines;
    return mean < robust * std::exp(6 / std::sqrt(count)) ? mean : robust;
}

//! The error of a fitted phase turns some of the quadrature into the other component.
//! Where there is data that is far more than the noise, so it is fitted and taken out.
void remove_leak(Sums& rest)
{
    const auto size = static_cast<double>(rest.size());
    for (int sweep = 0; sweep < 6; ++sweep) {
        const auto leak = [&](size_t k) {
            const double time = (static_cast<double>(k) + 0.5) / size - 0.5;
            const std::array shapes{ 1.0, time, time * time - 1.0 / 12 };
            return rest[k].imag() * shapes.at(sweep % 3);
        };
        double product = 0;
        double square = 1e-300;
        for (size_t k = 0; k < rest.size(); ++k) {
            product += rest[k].real() * leak(k);
            square += leak(k) * leak(k);
        }
        for (size_t k = 0; k < rest.size(); ++k) {
            rest[k] -= product / square * leak(k);
        }
    }
}

//! The largest cumulative sum of the residual, against its variance.
double largest_step(const Sums& sums, const double* weights)
{
    const double total = std::accumulate(weights, weights + sums.size(), 0.0);
    double largest = 0;
    double sum = 0;
    double before = 0;
    for (size_t k = 0; k + 1 < sums.size(); ++k) {
        sum += sums[k].real() * std::sqrt(weights[k]);
        before += weights[k];
        if (before > 0 && before < total) {
            largest = std::max(largest, 2 * sum * sum / (before * (1 - before / total)));
        }
    }
    return largest;
}

std::vector<Sample> windowed_spectrum(const Sums& rest, const double* weights)
{
    const auto size = static_cast<double>(rest.size());
    double squares = 1e-30;
    const std::complex<double> further = std::polar(1.0, 2 * M_PI / size);
    std::complex<double> phasor = std::polar(1.0, M_PI / size);
    std::vector<Sample> spectrum(rest.size());
    for (size_t k = 0; k < rest.size(); ++k, phasor *= further) {
        const double window = (1 - phasor.real()) / 2;
        squares += weights[k] > 0 ? window * window : 0;
        spectrum[k] = Sample(rest[k] * window);
    }
    for (Sample& value : spectrum) {
        value /= static_cast<float>(std::sqrt(squares));
    }
    transform(spectrum);
    return spectrum;
}

void describe_spectrum(const Values& powers, ToneNoise& noise)
{
    const size_t size = powers.size();
    noise.floor = median(powers) / M_LN2;
    noise.sides = std::max(median({ powers.begin() + 2, powers.begin() + 9 }),
                           median({ powers.end() - 8, powers.end() - 1 })) /
                  M_LN2;
    noise.skirt = std::max({ powers[0], powers[1], powers[size - 1] });
    const auto line = std::max_element(powers.begin() + 2, powers.end() - 1);
    const auto bin = static_cast<size_t>(line - powers.begin());
    noise.line_bin = static_cast<int>(bin) - static_cast<int>(2 * bin > size ? size : 0);
    noise.line = *line;
    noise.mirror = powers[size - bin];
}

//! Takes the spectra of the two components, and heeds their quarter nearest to the tone.
void describe_nearby(Values of_along, Values of_across, ToneNoise& noise)
{
    of_along.resize(std::max<size_t>(of_along.size() / 4, 15));
    of_across.resize(of_along.size());
    const double along = trimmed_mean(of_along);
    const double across = trimmed_mean(of_across);
    // A narrow filter leaves noise only near the tone, and alike in both components.
    if (along > 5 * noise.along && across > 5 * noise.across &&
        std::max(along, across) < 2.5 * std::min(along, across)) {
        noise.along = noise.across = (along + across) / 2;
    }
    const bool differs = (2 * across < noise.across || across > 1.8 * noise.across) &&
                         3 * noise.along < noise.across;
    noise.near_across = differs ? std::max(across, noise.along) : noise.across;
}

} // namespace

ToneNoise noise_beside_tone(const Sums& sums, const double* weights, double amplitude)
{
    const size_t size = sums.size();
    Sums rest(size);
    double imbalance = 0;
    for (size_t k = 0; k < size; ++k) {
        if (weights[k] > 0) {
            rest[k] = (sums[k] - amplitude * weights[k]) / std::sqrt(weights[k]);
            imbalance +=
                rest[k].imag() * rest[k].imag() - 4 * rest[k].real() * rest[k].real();
        }
    }
    if (imbalance > 0 && size >= 32) {
        remove_leak(rest);
    }
    Values along;
    Values across;
    Values energies;
    for (size_t k = 0; k < size; ++k) {
        if (weights[k] > 0) {
            along.push_back(rest[k].real());
            across.push_back(rest[k].imag());
            energies.push_back(std::norm(rest[k]));
        }
    }
    const auto present = static_cast<double>(energies.size());
    // Samples are rounded to a part in 10^6 or so, even if they are made without noise.
    const double least = 1e-11 * amplitude * amplitude * weights[size / 2] + 1e-60;
    ToneNoise noise;
    noise.mean = std::max(std::accumulate(energies.begin(), energies.end(), 0.0) /
                              std::max(present - 2, 1.0),
                          least);
    noise.mean_along = noise.floor = noise.mean;
    noise.along = noise.across = noise.near_across = noise.mean;
    if (present < 32 || !std::isfinite(noise.mean)) {
        return noise;
    }
    const std::vector<Sample> spectrum = windowed_spectrum(rest, weights);
    Values powers(size);
    Values of_along(size / 2 - 1);
    Values of_across(size / 2 - 1);
    for (size_t k = 0; k < size; ++k) {
        powers[k] = std::norm(std::complex<double>(spectrum[k]));
    }
    for (size_t k = 0; k < of_along.size(); ++k) {
        const std::complex<double> upper = spectrum[k + 1];
        const std::complex<double> lower = std::conj(spectrum[size - 1 - k]);
        of_along[k] = std::norm(upper + lower) / 2;
        of_across[k] = std::norm(upper - lower) / 2;
    }
    describe_spectrum(powers, noise);
    noise.mean_along =
        2 * std::inner_product(along.begin(), along.end(), along.begin(), 0.0) / present;
    noise.floor = std::max(noise.floor, least);
    noise.along = std::max(level_of(along, of_along), least);
    noise.across = std::max(level_of(across, of_across), least);
    describe_nearby(std::move(of_along), std::move(of_across), noise);
    noise.step = largest_step(rest, weights) / noise.along;
    const double most = *std::max_element(energies.begin(), energies.end());
    noise.impulse = most / std::max(median(std::move(energies)), least);
    return noise;
}

} // namespace gr::deepspace
