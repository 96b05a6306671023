// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"

#include <vector>

namespace gr::deepspace {

constexpr size_t most_ramped_samples = 1024;

//! A weight that changes by \p step with each sample.
struct Ramp {
    Sample first;
    Sample step;
};

//! Adds to out[n] the weight times the sum over k of taps[k] · in[n + k]. With no taps,
//! it adds the weight times in[n].
void add_ramped(const Sample* in,
                size_t count,
                const std::vector<float>& taps,
                Ramp weight,
                Sample* out);

//! The plain reference form, against which every instruction set is tested.
void add_ramped_reference(const Sample* in,
                          size_t count,
                          const std::vector<float>& taps,
                          Ramp weight,
                          Sample* out);

} // namespace gr::deepspace
