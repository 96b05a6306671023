// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/powers.h"

#include "core/fourier.h"
#include "core/worker_pool.h"

#include <algorithm>

namespace gr::deepspace {
namespace {

constexpr size_t least_shared_samples = 1 << 15;

void add_each(
    const Sample* samples, size_t spectra, const float* window, size_t bins, float* sums)
{
    thread_local std::vector<Sample> values;
    thread_local std::vector<Sample> spectrum;
    values.resize(bins);
    spectrum.resize(bins);
    const auto* parts = reinterpret_cast<const float*>(spectrum.data());
    for (size_t at = 0; at < spectra; ++at) {
        for (size_t k = 0; k < bins; ++k) {
            values[k] = samples[at * bins + k] * window[k];
        }
        transform(values, spectrum);
        for (size_t bin = 0; bin < bins; ++bin) {
            sums[bin] +=
                parts[2 * bin] * parts[2 * bin] + parts[2 * bin + 1] * parts[2 * bin + 1];
        }
    }
}

} // namespace

void add_powers(
    const Sample* samples, size_t spectra, const float* window, size_t bins, float* sums)
{
    if (spectra < 2 || spectra * bins < least_shared_samples) {
        add_each(samples, spectra, window, bins, sums);
        return;
    }
    thread_local WorkerPool pool(WorkerPool::Pieces::long_ones);
    std::vector<float> later(bins);
    const size_t half = spectra / 2;
    pool.run(2, [&](size_t piece, size_t /*worker*/) {
        if (piece == 0) {
            add_each(samples, half, window, bins, sums);
        } else {
            add_each(samples + half * bins, spectra - half, window, bins, later.data());
        }
    });
    std::transform(later.begin(), later.end(), sums, sums, std::plus<>());
}

} // namespace gr::deepspace
