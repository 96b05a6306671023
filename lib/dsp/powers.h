// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"

namespace gr::deepspace {

//! Adds the power spectrum of each \p bins samples, times the window, to the sums.
void add_powers(
    const Sample* samples, size_t spectra, const float* window, size_t bins, float* sums);

} // namespace gr::deepspace
