// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/powers.h"

#include "core/fourier.h"

namespace gr::deepspace {

void add_powers(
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

} // namespace gr::deepspace
