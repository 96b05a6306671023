// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/decimator.h"
#include "dsp/resampler.h"
#include "dsp/steerer.h"

#include <deque>

namespace gr::deepspace {

/*!
 * Steers and resamples one stream into any number of channels. Its output is what a
 * Steerer and then a filter would give. Channels of similar rates share the work at the
 * input's rate.
 */
class Channelizer final : public BranchingStage<Sample, Sample>
{
public:
    //! Throws ArgumentError.
    Channelizer(const std::vector<ChannelOptions>& channels, const Warn& warn);

    //! From now on, a channel that fails gives no more and is reported here. Only the
    //! failure of the last one is thrown.
    void outlive_failures(Warn report) { d_report_failure = std::move(report); }

    void push(const Sample* samples,
              size_t count,
              const Marks& marks,
              Outputs<Sample>& out) override;
    void flush(Outputs<Sample>& out) override;

    size_t outputs() const override { return d_channels.size(); }
    double ratio_of(size_t channel) const override
    {
        return d_channels[channel].resampler.ratio();
    }
    int64_t owed_by(size_t channel) const override
    {
        return d_channels[channel].resampler.owed();
    }

private:
    struct Channel {
        Channel(const ChannelOptions& options, const Warn& warn);

        std::optional<Steerer> steerer;
        Resampler resampler;
        bool is_silent_outside_band;
        bool is_silent = false;
        bool has_failed = false;
        //! Its decimator, and its place among that one's channels.
        size_t decimator = 0;
        size_t place = 0;
        Marks marks;
        SamplePhase phase{};
    };

    Channel& first_at_work();
    size_t plan(size_t count, Marks marks);
    void make_decimators();
    void retune();
    void take(const Sample* samples, size_t count, Outputs<Sample>& out);
    Resampled& destination(size_t channel, Outputs<Sample>& out);

    std::deque<Channel> d_channels;
    std::vector<Decimator> d_decimators;
    Warn d_report_failure;
    Resampled d_discarded;
    bool d_swaps_iq = false;
    std::vector<Sample> d_swapped;
};

} // namespace gr::deepspace
