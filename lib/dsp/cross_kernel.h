// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"

namespace gr::deepspace {

//! Adds to four rows of \p bins sums: the real and the imaginary part of second times the
//! conjugate of first, and the power of each. \p bins is a multiple of 16.
void add_products(const Sample* first, const Sample* second, size_t bins, float* sums);

//! The plain reference form, against which every instruction set is tested.
void add_products_reference(const Sample* first,
                            const Sample* second,
                            size_t bins,
                            float* sums);

} // namespace gr::deepspace
