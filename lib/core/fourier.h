// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/aligned.h"
#include "core/record.h"

#include <vector>

namespace gr::deepspace {

//! Computes the discrete Fourier transform. The two have one size, and may be the same
//! vector.
void transform(std::vector<Sample>& values, std::vector<Sample>& spectrum);
inline void transform(std::vector<Sample>& values) { transform(values, values); }

using AlignedSamples = AlignedVector<Sample>;

//! The same for many short runs of one size, which any thread may use at once.
class Transform
{
public:
    explicit Transform(size_t size);

    //! Whether the samples are aligned as it needs them.
    static bool can_take(const Sample* samples);
    void operator()(const Sample* values, Sample* spectrum) const;

private:
    void* d_plan;
};

} // namespace gr::deepspace
