// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/mix.h"
#include "dsp/held_samples.h"

#include <optional>

namespace gr::deepspace {

struct Decimation {
    //! 1, or a power of two from 4 up.
    int64_t factor = 1;
    //! Half the filter's length, in output samples.
    int64_t reach = 0;

    //! Chooses the first step of a change of rate by \p ratio. It stays above \p
    //! least_ratio.
    static Decimation cheapest(double ratio, double least_ratio);
};

/*!
 * The work at the wide rate: for each channel it mixes, filters and decimates, with no
 * delay.
 *
 * The filter is short, since only the middle of the output's band must be flat and free
 * of aliases. Blocks of input are filtered alone and their outputs are added
 * (overlap-add). That makes a change of tuning exact: it only ends a block. Several
 * channels share one FFT of each block, take their own bins from it, and are mixed at the
 * low rate; see Borgerding, "Turning Overlap-Save into a Multiband Mixing, Downsampling
 * Filter Bank", IEEE Signal Processing Magazine, 2006.
 */
class Decimator
{
public:
    //! Input sample n · factor becomes sample n of each of \p outputs.
    Decimator(Decimation decimation,
              double input_rate,
              const std::vector<HeldSamples*>& outputs);

    //! Ends the block, so that `tune` may be called.
    void flush();
    //! Gives a channel the phase to remove from the next sample on. A silent channel gets
    //! zeros.
    void tune(size_t channel, const SamplePhase& phase, bool is_silent);
    void push(const Sample* samples, size_t count);
    //! The outputs before this index are complete.
    int64_t settled() const;

private:
    struct Channel {
        HeldSamples* output;
        //! Its k counts from the input sample `origin`.
        std::optional<SamplePhase> phase;
        int64_t origin = 0;
        bool is_silent = false;
    };

    void pass_through(const Sample* samples, size_t count);
    void filter(const Sample* block);
    void filter_directly(const Channel& channel, const Sample* block);
    void filter_spectrum(const Channel& channel);

    const int64_t d_factor;
    const int64_t d_reach;
    const bool d_shares_transform;
    //! The outputs that one block touches, and the inputs in a block.
    int64_t d_outputs;
    int64_t d_length;
    std::vector<Channel> d_channels;
    Taps d_doubled_taps;
    //! The filter's gain in the bins from -d_outputs up to d_outputs.
    std::vector<float> d_response;

    //! The index of the first input of the block, of the first that waits in it, and of
    //! the next.
    int64_t d_block = 0;
    int64_t d_waiting = 0;
    int64_t d_next = 0;
    //! The block, between zeros.
    std::vector<Sample> d_padded;
    AlignedVector<Sample> d_mixed;
    std::vector<Sample> d_spectrum;
    std::vector<Sample> d_folded;
    std::vector<Sample> d_made;
};

} // namespace gr::deepspace
