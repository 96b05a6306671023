// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"
#include "pipeline/timebase.h"
#include <gnuradio/deepspace/modulation.h>

#include <algorithm>

namespace gr::deepspace {

//! An integrate-and-dump decimator before the next stage, for a signal with far more
//! samples than its data needs.
class BlockSums final : public Stage<Sample, float>
{
public:
    BlockSums(const Signal& signal, StagePtr<Sample, float> next)
        : d_next(std::move(next)),
          d_given(signal.sample_rate),
          d_enough(128 *
                   std::max(signal.subcarrier,
                            signal.symbol_rate.value_or(1) * (signal.biphase ? 2 : 1)))
    {
    }

    double ratio() const override
    {
        return d_next->ratio() / static_cast<double>(d_block);
    }
    int64_t owed() const override { return d_next->owed(); }
    void set_loops(const Loops& loops) override { d_next->set_loops(loops); }
    void flush(Marked<float>& out) override { d_next->flush(out); }

    void push(const Sample* samples,
              size_t count,
              const Marks& given,
              Marked<float>& out) override
    {
        Marks marks = given;
        if (marks.sample_rate || d_received == 0) {
            marks.sample_rate = chosen_rate(d_given, marks);
        }
        const int64_t block =
            marks.sample_rate
                ? std::max<int64_t>(to_count(std::floor(*marks.sample_rate / d_enough)),
                                    1)
                : d_block;
        if (marks.gap != 0 || block != d_block) {
            d_block = block;
            d_summed = 0;
            d_sum = 0;
        }
        const int64_t index =
            std::exchange(d_received, d_received + static_cast<int64_t>(count));
        if (d_block == 1) {
            d_next->push(samples, count, marks, out);
            return;
        }
        d_timebase.mark(index, marks);
        const int64_t first = index - d_summed;
        Marked<Sample> sums;
        for (size_t at = 0; at < count; ++at) {
            d_sum += samples[at];
            if (++d_summed == d_block) {
                sums.items.push_back(std::exchange(d_sum, 0));
                d_summed = 0;
            }
        }
        const auto step = static_cast<double>(d_block);
        d_timebase.stamp(
            { first, (step - 1) / 2, step, sums.items.size() }, 0, sums.marks);
        d_next->push_all(sums, out);
    }

private:
    StagePtr<Sample, float> d_next;
    std::optional<double> d_given;
    double d_enough;
    Timebase d_timebase;
    int64_t d_block = 1;
    int64_t d_received = 0;
    int64_t d_summed = 0;
    Sample d_sum;
};

} // namespace gr::deepspace
