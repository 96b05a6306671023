// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/mix.h"

#include <vector>

namespace gr::deepspace {

//! Samples of two inputs for the same times. The second is still to be mixed by \p phase.
struct CrossRun {
    const Sample* first;
    const Sample* second;
    SamplePhase phase;
};

//! How each run is cut. With a window, its frames overlap by half.
struct Frames {
    size_t bins;
    size_t run_length;
    const float* window;
};

//! Gives for each run the four rows of add_products, summed over its frames' spectra.
void cross_spectra(const std::vector<CrossRun>& runs, const Frames& frames, float* sums);

//! The transforms that so many samples of one input need, and nothing else. The benchmark
//! holds the correlator to these.
void bare_transforms(size_t samples, size_t bins);

} // namespace gr::deepspace
