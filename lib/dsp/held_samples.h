// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fir_kernel.h"

#include <algorithm>
#include <vector>

namespace gr::deepspace {

//! A moving window on a stream, by sample index. Samples are zero until something is
//! added.
class HeldSamples
{
public:
    void restart(int64_t first)
    {
        d_first = first;
        d_real.clear();
        d_imaginary.clear();
    }

    void extend_to(int64_t end)
    {
        if (end - d_first > static_cast<int64_t>(d_real.size())) {
            d_real.resize(end - d_first);
            d_imaginary.resize(end - d_first);
        }
    }

    void add(int64_t first, const Sample* samples, size_t count)
    {
        extend_to(first + static_cast<int64_t>(count));
        add_parts(samples,
                  count,
                  d_real.data() + (first - d_first),
                  d_imaginary.data() + (first - d_first));
    }

    Parts from(int64_t index) const
    {
        return Parts{ d_real.data(), d_imaginary.data() } + (index - d_first);
    }

    //! Frees the samples before \p index, once that is worth moving the others.
    void release_before(int64_t index)
    {
        const int64_t spent = index - d_first;
        const int64_t kept = static_cast<int64_t>(d_real.size()) - spent;
        if (kept >= 0 && spent > std::max<int64_t>(2 * kept, 2048)) {
            d_real.erase(d_real.begin(), d_real.begin() + spent);
            d_imaginary.erase(d_imaginary.begin(), d_imaginary.begin() + spent);
            d_first = index;
        }
    }

private:
    int64_t d_first = 0;
    std::vector<float> d_real;
    std::vector<float> d_imaginary;
};

} // namespace gr::deepspace
