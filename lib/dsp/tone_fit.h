// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/mix.h"

#include <complex>
#include <vector>

namespace gr::deepspace {

using Sums = std::vector<std::complex<double>>;

//! Samples, with zeros for any that are missing, and the blocks in which they are summed.
struct BlockedSamples {
    const Sample* samples = nullptr;
    size_t size = 0;
    size_t block = 1;
    //! For each block: the samples that it has, and their mean place.
    const double* weights = nullptr;
    const double* places = nullptr;

    size_t blocks() const { return (size + block - 1) / block; }
};

//! A tone's frequency at the middle of the samples, and its drift, in cycles and samples.
struct Chirp {
    double frequency = 0;
    double drift = 0;
};

struct ToneFit {
    SamplePhase phase{};
    double amplitude = 0;
    //! The variance of the cycles across all the samples, if each sample's phase has a
    //! variance of 1.
    double variance = 0;
    //! The blocks' sums, with the tone's phase removed.
    Sums sums;
};

//! The best of a grid of chirps, within a quarter of \p points cycles of the guess across
//! the samples, and \p bend cycles of drift.
Chirp align_tone(const BlockedSamples& in, Chirp guess, size_t points, double bend);

//! The maximum-likelihood tone nearest to the guess, by Gauss-Newton steps.
ToneFit fit_tone(const BlockedSamples& in, Chirp guess, bool fits_drift);

//! Adds a tone that starts afresh in each block, with its own amplitude and phase.
void add_tone(Sample* samples,
              size_t size,
              size_t block,
              const double* amplitudes,
              const SamplePhase* phases);

} // namespace gr::deepspace
