// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channelizer.h"
#include "core/swap_iq.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <map>

namespace gr::deepspace {
namespace {

//! At a lower rate, a fast ramp would sweep noticeably within the decimator's filter.
constexpr double least_rate_for_steering = 32e3;

} // namespace

Channelizer::Channel::Channel(const ChannelOptions& options, const Warn& warn)
    : resampler(options.resampling, options.steering ? least_rate_for_steering : 0),
      is_silent_outside_band(options.steering && options.steering->silent_outside_band)
{
    if (options.steering) {
        steerer.emplace(*options.steering, warn);
    }
}

Channelizer::Channelizer(const std::vector<ChannelOptions>& channels, const Warn& warn)
{
    if (channels.empty()) {
        throw ArgumentError("a channelizer needs at least one channel");
    }
    for (const ChannelOptions& options : channels) {
        d_channels.emplace_back(options, warn);
        d_swaps_iq = options.steering && options.steering->swap_iq;
    }
}

Resampled& Channelizer::destination(size_t channel, Outputs<Sample>& out)
{
    return d_channels[channel].has_failed ? d_discarded = {} : out.at(channel);
}

Channelizer::Channel& Channelizer::first_at_work()
{
    return *std::find_if(d_channels.begin(), d_channels.end(), [](const Channel& each) {
        return !each.has_failed;
    });
}

//! Finds each channel's marks and phase. Returns for how many samples they all hold.
size_t Channelizer::plan(size_t count, Marks marks)
{
    // All must take the same reading of the system clock.
    if (auto& first = first_at_work().steerer) {
        first->complete(marks);
    }
    for (Channel& channel : d_channels) {
        channel.marks = marks;
        try {
            if (channel.steerer) {
                count = channel.steerer->plan(count, channel.marks, channel.phase);
            }
        } catch (const std::exception& error) {
            const auto is_another = [&](const Channel& each) {
                return &each != &channel && !each.has_failed;
            };
            if (!d_report_failure ||
                std::none_of(d_channels.begin(), d_channels.end(), is_another)) {
                throw;
            }
            d_report_failure(error.what());
            channel.has_failed = true;
            channel.steerer.reset();
        }
    }
    return count;
}

//! Channels of similar rates share a decimator.
void Channelizer::make_decimators()
{
    std::map<std::pair<int64_t, int64_t>, std::vector<Channel*>> alike;
    for (Channel& channel : d_channels) {
        const auto [factor, reach] = channel.resampler.decimation();
        alike[{ factor, reach }].push_back(&channel);
    }
    for (const auto& [key, channels] : alike) {
        std::vector<HeldSamples*> outputs;
        for (Channel* channel : channels) {
            channel->decimator = d_decimators.size();
            channel->place = outputs.size();
            outputs.push_back(&channel->resampler.held());
        }
        const Resampler& first = channels.front()->resampler;
        d_decimators.emplace_back(first.decimation(), first.input_rate(), outputs);
    }
}

void Channelizer::retune()
{
    for (const Channel& channel : d_channels) {
        if (channel.steerer) {
            d_decimators[channel.decimator].flush();
            d_decimators[channel.decimator].tune(
                channel.place, channel.phase, channel.is_silent);
        }
    }
}

void Channelizer::take(const Sample* samples, size_t count, Outputs<Sample>& out)
{
    if (d_swaps_iq) {
        d_swapped.resize(count);
        swap_iq(samples, count, d_swapped.data());
        samples = d_swapped.data();
    }
    for (Decimator& decimator : d_decimators) {
        decimator.push(samples, count);
    }
    for (size_t number = 0; number < d_channels.size(); ++number) {
        Channel& channel = d_channels[number];
        channel.resampler.produce_settled(d_decimators[channel.decimator].settled(),
                                          destination(number, out));
    }
}

void Channelizer::push(const Sample* samples,
                       size_t count,
                       const Marks& marks,
                       Outputs<Sample>& out)
{
    for (Marks next = marks; count > 0; next = {}) {
        const size_t taken = plan(count, next);
        Channel& first = first_at_work();
        if (first.resampler.begins_stretch(first.marks)) {
            flush(out);
        }
        const bool is_retuned = d_decimators.empty() || next.frequency ||
                                next.downconversion || first.marks.time;
        for (Channel& channel : d_channels) {
            if (is_retuned && channel.is_silent_outside_band) {
                channel.is_silent = std::abs(channel.phase[1]) > 0.5;
            }
            if (channel.is_silent) {
                channel.marks.invalid = std::max<uint64_t>(channel.marks.invalid, taken);
            }
            channel.resampler.expect(taken, channel.marks);
            if (channel.steerer) {
                channel.steerer->advance(taken);
            }
        }
        if (d_decimators.empty()) {
            make_decimators();
        }
        if (is_retuned) {
            retune();
        }
        take(samples, taken, out);
        samples += taken;
        count -= taken;
    }
}

void Channelizer::flush(Outputs<Sample>& out)
{
    for (Decimator& decimator : d_decimators) {
        decimator.flush();
    }
    d_decimators.clear();
    for (size_t number = 0; number < d_channels.size(); ++number) {
        d_channels[number].resampler.flush(destination(number, out));
    }
}

} // namespace gr::deepspace
