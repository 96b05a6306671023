// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/tone_fit.h"

#include "core/fourier.h"

#include <algorithm>
#include <cmath>

namespace gr::deepspace {
namespace {

constexpr double turn = 2 * M_PI;

SamplePhase phase_of(Chirp chirp, size_t size)
{
    return { 0,
             chirp.frequency - chirp.drift * static_cast<double>(size) / 2,
             chirp.drift / 2,
             0 };
}

std::vector<Sample> summed(const BlockedSamples& in, Chirp chirp, size_t block)
{
    std::vector<Sample> sums((in.size + block - 1) / block);
    if (block == 1) {
        mix(in.samples, in.size, phase_of(chirp, in.size), sums.data());
    } else {
        mix_and_sum(in.samples, 0, in.size, phase_of(chirp, in.size), block, sums.data());
    }
    return sums;
}

//! Least squares of a line and a parabola in time, which runs from -1/2 to 1/2.
class Parabola
{
public:
    Parabola(const BlockedSamples& in, bool fits_drift) : _times(in.blocks())
    {
        std::array<double, 5> moments{};
        for (size_t k = 0; k < _times.size(); ++k) {
            _times[k] = in.places[k] / static_cast<double>(in.size) - 0.5;
            double term = in.weights[k];
            for (double& moment : moments) {
                moment += term;
                term *= _times[k];
            }
        }
        _total = moments[0];
        const double slope = moments[2] - moments[1] * moments[1] / _total;
        const double cross = (moments[3] - moments[1] * moments[2] / _total) / 2;
        const double bend = (moments[4] - moments[2] * moments[2] / _total) / 4;
        const double determinant = slope * bend - cross * cross;
        _inverse = fits_drift ? std::array{ bend / determinant,
                                            -cross / determinant,
                                            slope / determinant }
                              : std::array{ 1 / slope, 0.0, 0.0 };
    }

    double variance() const { return _inverse[0]; }

    std::complex<double> amplitude(const Sums& sums) const
    {
        std::complex<double> sum;
        for (const auto& each : sums) {
            sum += each;
        }
        return sum / _total;
    }

    //! Turns the sums by one step, and adds that step to the terms. Returns its size.
    double step(Sums& sums, std::array<double, 2>& terms) const
    {
        const std::complex<double> mean = amplitude(sums);
        const std::complex<double> unit = std::conj(mean) / (turn * std::norm(mean));
        double first = 0;
        double second = 0;
        for (size_t k = 0; k < sums.size(); ++k) {
            const double error =
                sums[k].imag() * unit.real() + sums[k].real() * unit.imag();
            first += error * _times[k];
            second += error * _times[k] * _times[k] / 2;
        }
        const double slope =
            std::clamp(_inverse[0] * first + _inverse[1] * second, -0.3, 0.3);
        const double bend =
            std::clamp(_inverse[1] * first + _inverse[2] * second, -2.0, 2.0);
        if (!std::isfinite(slope + bend)) {
            return 0;
        }
        for (size_t k = 0; k < sums.size(); ++k) {
            sums[k] *=
                std::polar(1.0, -turn * _times[k] * (slope + bend * _times[k] / 2));
        }
        terms[0] += slope;
        terms[1] += bend;
        return std::abs(slope) + std::abs(bend) / 8;
    }

private:
    std::vector<double> _times;
    double _total = 0;
    std::array<double, 3> _inverse{};
};

} // namespace

Chirp align_tone(const BlockedSamples& in, Chirp guess, size_t points, double bend)
{
    const size_t block = std::max<size_t>(in.size / points, 1);
    const std::vector<Sample> sums = summed(in, guess, block);
    const auto size = static_cast<double>(in.size);
    const double step = static_cast<double>(block) / size;
    size_t bins = 16;
    while (bins < 3 * sums.size()) {
        bins *= 2;
    }
    // Each trial has two cycles of drift more than the one before.
    const int reach = static_cast<int>(std::ceil(bend / 2));
    Sums bent(sums.size());
    Sums further(sums.size());
    for (size_t k = 0; k < sums.size(); ++k) {
        const double time = (static_cast<double>(k) + 0.5) * step - 0.5;
        further[k] = std::polar(1.0, -turn * time * time);
        bent[k] =
            std::complex<double>(sums[k]) * std::polar(1.0, turn * reach * time * time);
    }
    std::vector<Sample> padded(bins);
    std::vector<Sample> spectrum(bins);
    float highest = -1;
    Chirp best = guess;
    for (int trial = -reach; trial <= reach; ++trial) {
        for (size_t k = 0; k < sums.size(); ++k) {
            padded[k] = Sample(bent[k]);
            bent[k] *= further[k];
        }
        transform(padded, spectrum);
        for (size_t k = 0; k <= bins / 2; ++k) {
            const Sample value = spectrum[(k + bins - bins / 4) & (bins - 1)];
            const float power = value.real() * value.real() + value.imag() * value.imag();
            if (power > highest) {
                highest = power;
                const double place = static_cast<double>(k) / static_cast<double>(bins);
                best = { guess.frequency + (place - 0.25) / static_cast<double>(block),
                         guess.drift + 2 * trial / (size * size) };
            }
        }
    }
    return best;
}

ToneFit fit_tone(const BlockedSamples& in, Chirp guess, bool fits_drift)
{
    const Parabola parabola(in, fits_drift);
    const auto size = static_cast<double>(in.size);
    ToneFit fit;
    std::array<double, 2> terms{};
    // The samples are summed again at the better frequency, so that no sum loses
    // amplitude.
    for (const int rounds : { 4, 2 }) {
        const std::vector<Sample> sums = summed(in, guess, in.block);
        fit.sums.assign(sums.begin(), sums.end());
        terms = {};
        for (int round = 0; round < rounds && parabola.step(fit.sums, terms) > 1e-3;) {
            ++round;
        }
        guess = { guess.frequency + terms[0] / size,
                  guess.drift + terms[1] / (size * size) };
    }
    const std::complex<double> amplitude = parabola.amplitude(fit.sums);
    const std::complex<double> back = std::polar(1.0, -std::arg(amplitude));
    for (auto& sum : fit.sums) {
        sum *= back;
    }
    fit.phase = phase_of(guess, in.size);
    fit.phase[0] = std::arg(amplitude) / turn - terms[0] / 2 + terms[1] / 8;
    fit.amplitude = std::abs(amplitude);
    fit.variance = parabola.variance();
    return fit;
}

void add_tone(Sample* samples,
              size_t size,
              size_t block,
              const double* amplitudes,
              const SamplePhase* phases)
{
    std::vector<Sample> tone(std::min<size_t>(block, 8192));
    for (size_t at = 0, count = 0; at < size; at += count) {
        const size_t within = at % block;
        count = std::min({ tone.size(), block - within, size - at });
        SamplePhase phase = about(phases[at / block], static_cast<int64_t>(within));
        std::transform(phase.begin(), phase.end(), phase.begin(), std::negate());
        std::fill_n(tone.begin(), count, static_cast<float>(amplitudes[at / block]));
        mix(tone.data(), count, phase, tone.data());
        std::transform(
            samples + at, samples + at + count, tone.begin(), samples + at, std::plus());
    }
}

} // namespace gr::deepspace
