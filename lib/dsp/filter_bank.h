// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fir_kernel.h"

#include <vector>

namespace gr::deepspace {

//! Returns a Kaiser low-pass filter of 2 · \p half_length + 1 taps, with a gain of \p
//! rate.
std::vector<float>
kaiser_low_pass(double rate, double cutoff, int64_t half_length, double beta);

//! A polyphase low-pass filter that can be evaluated at any position between its input's
//! samples.
class FilterBank
{
public:
    //! For a change of rate by \p up over \p down, in lowest terms.
    FilterBank(int64_t up, int64_t down);

    //! How many samples on either side of a place it reads.
    int64_t reach() const { return d_reach; }
    //! It reads further ahead than that, with taps of zero.
    int64_t reach_ahead() const { return d_reach + static_cast<int64_t>(tap_multiple); }
    //! Gives the signal, with no delay, at \p fraction of a sample after each of \p count
    //! samples that are \p stride apart. The result is valid until the next call.
    const std::vector<Sample>&
    at(Parts sample, double fraction, size_t stride, size_t count);

private:
    int64_t d_reach = 0;
    //! The phases, evenly spaced from a fraction of 0 to a fraction of 1.
    std::vector<Taps> d_phases;
    std::vector<Sample> d_values;
    std::vector<Sample> d_next_phase;
};

} // namespace gr::deepspace
