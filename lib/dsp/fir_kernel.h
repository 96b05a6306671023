// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/aligned.h"
#include "core/record.h"

namespace gr::deepspace {

//! A filter's length is a multiple of this.
constexpr size_t tap_multiple = 16;

using Taps = AlignedVector<float>;

//! Complex values with their real and imaginary parts apart, as vector arithmetic wants
//! them.
struct Parts {
    const float* real;
    const float* imaginary;

    Parts operator+(int64_t offset) const
    {
        return { real + offset, imaginary + offset };
    }
};

//! Adds the real and the imaginary parts of samples to two arrays.
void add_parts(const Sample* samples, size_t count, float* real, float* imaginary);

//! Computes out[n] as the sum over k of taps[k] · in[n · \p stride + k].
void correlate_strided(
    Parts in, const Taps& taps, size_t stride, size_t count, Sample* out);

/*!
 * Filters and decimates so many rows of \p factor samples, as if zeros lay on either
 * side. The factor is a power of two from 4 up. The filter spans 6, 8 or 12 rows, and has
 * each tap twice. Output n is that of the filter whose last row lies on row n, so there
 * are rows + span - 1.
 */
void decimate_rows(
    const Sample* in, size_t rows, size_t factor, const Taps& doubled, Sample* out);

//! The plain reference forms, against which every instruction set is tested.
void correlate_strided_reference(
    Parts in, const Taps& taps, size_t stride, size_t count, Sample* out);
void decimate_rows_reference(
    const Sample* in, size_t rows, size_t factor, const Taps& doubled, Sample* out);

} // namespace gr::deepspace
