// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"

#include <deque>
#include <vector>

namespace gr::deepspace {

/*!
 * Measures the line that many radios have at 0 Hz, as it wanders. Its level is a parabola
 * that is fitted to the means of the blocks around each instant (local regression), and
 * is zero wherever no line stands out. A residual carrier at 0 Hz is such a line too, and
 * only its tracker can tell.
 *
 * An index counts all the samples of the stream.
 */
class Spike
{
public:
    //! It measures nothing, and so delays nothing.
    explicit Spike(int64_t first = 0) : d_known(first) {}
    //! \p pulse is the samples in a pulse of data, and \p first is the first one's index.
    Spike(double rate, double pulse, int64_t first);

    //! Takes what is new in \p samples, of which the first has the index \p base.
    void measure(const std::vector<Sample>& samples, int64_t base, bool ending);
    void forget_before(int64_t index);

    //! Returns the index up to which the level is known.
    int64_t known() const { return d_known; }
    //! Returns the samples on each side that an instant's level depends on.
    double reach() const;
    //! A line that is nearer to 0 Hz than so many cycles per sample adds to the level.
    double width() const;

    bool is_within(int64_t first, int64_t end) const;
    Sample level_at(int64_t index) const;
    //! The first of the samples has this index. \p sense is -1 if they run back in time.
    void subtract(Sample* samples, int64_t count, int64_t index, int sense = 1) const;

private:
    //! A block's mean, and the sums of the moments of some of its pulses.
    struct Block {
        std::complex<double> mean;
        double pulses = 0;
        std::complex<double> sum;
        std::complex<double> squares;
        double power = 0;
        std::complex<double> cubes;

        //! Zeros stand for samples that were lost.
        bool is_silent() const { return power == 0 && mean == 0.0; }
    };

    Block block_of(const Sample* samples) const;
    void add_level();
    bool stands_out() const;
    bool is_bias_of_data(size_t group) const;
    bool is_clear_of_silence(size_t block) const;
    Sample fitted(int64_t edge) const;
    Sample level_of(int64_t edge) const;

    //! The samples in a block and in a pulse.
    int64_t d_block = 0;
    int64_t d_pulse = 1;
    int64_t d_first = 0;
    int64_t d_known = 0;
    //! The latest blocks, and the levels at the blocks' edges. The counts include those
    //! that have been dropped.
    std::deque<Block> d_blocks;
    std::deque<Sample> d_levels;
    int64_t d_block_count = 0;
    int64_t d_level_count = 0;
    bool d_is_present = false;
};

} // namespace gr::deepspace
