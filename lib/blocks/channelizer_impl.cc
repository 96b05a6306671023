// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/stage_block.h"
#include "science/channelizer.h"
#include <gnuradio/deepspace/channelizer.h>
#include <gnuradio/deepspace/resample.h>

namespace gr::deepspace {
namespace {

//! A Channelizer as a block. \p Base is its public class.
template <typename Base>
class ChannelBlock final : public Base, public StageInput<Sample, Sample>
{
public:
    ChannelBlock(const std::string& name,
                 const std::vector<ChannelOptions>& channels,
                 const InputNeeds& needs)
        : gr::block(name,
                    one_stream<Sample>(),
                    gr::io_signature::make(static_cast<int>(channels.size()),
                                           static_cast<int>(channels.size()),
                                           sizeof(Sample))),
          StageInput<Sample, Sample>(nullptr, needs)
    {
        auto made = std::make_unique<Channelizer>(channels, warnings_to(d_logger));
        d_channelizer = made.get();
        d_stage = std::move(made);
        d_channelizer->outlive_failures([this](const std::string& message) {
            d_channel_failure.report(*d_logger, message);
        });
        for (size_t channel = 0; channel < channels.size(); ++channel) {
            d_queues.emplace_back(channel == 0 ? d_made : d_channelizer->output(channel));
        }
        d_min_output_buffer.assign(channels.size(), processing_buffer_items);
        d_max_output_buffer.assign(channels.size(), -1);
        ask_for_a_large_buffer(*this);
    }

    std::optional<std::string> error() const override
    {
        const auto last = d_failure.message();
        const auto earlier = d_channel_failure.message();
        return earlier ? earlier : last;
    }

    bool start() override
    {
        set_relative_rate(1, 1);
        return StageInput::start();
    }

    bool stop() override
    {
        ask_for_a_large_buffer(*this);
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = is_any_waiting() ? 0 : needed();
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!is_any_waiting()) {
            for (auto& queue : d_queues) {
                queue.clear();
            }
            if (!take(input_items[0], ninput_items[0], most_input()) &&
                !is_any_waiting()) {
                return give_up(*this);
            }
        }
        for (int port = 0; port < static_cast<int>(d_queues.size()); ++port) {
            produce(port,
                    static_cast<int>(d_queues[port].send(
                        *this, port, output_items[port], noutput_items)));
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    bool is_any_waiting() const
    {
        return std::any_of(d_queues.begin(), d_queues.end(), [](const auto& queue) {
            return queue.waiting() > 0;
        });
    }

    //! Until the ratios are known, only one item is taken, so that the output cannot grow
    //! too large.
    size_t most_input() const
    {
        constexpr double cached_items = 16384;
        double ratio = 0;
        for (size_t channel = 0; channel < d_queues.size(); ++channel) {
            ratio = std::max(ratio, d_channelizer->ratio_of(channel));
        }
        return ratio > 0 ? static_cast<size_t>(cached_items / std::max(ratio, 0.125)) + 1
                         : 1;
    }

    void pushed(size_t size, const std::vector<gr::tag_t>& foreign) override
    {
        for (size_t channel = 0; channel < d_queues.size() && !foreign.empty();
             ++channel) {
            d_queues[channel].carry(foreign,
                                    size,
                                    d_channelizer->ratio_of(channel),
                                    d_channelizer->owed_by(channel));
        }
    }

    Channelizer* d_channelizer;
    Failure d_channel_failure;
    std::vector<OutputQueue<Sample>> d_queues;
};

} // namespace

resample::sptr resample::make(const ResampleOptions& options)
{
    return std::make_shared<ChannelBlock<resample>>(
        "resample",
        std::vector{ ChannelOptions{ {}, options } },
        InputNeeds{ "input_rate", options.input_rate, {}, options.delay });
}

channelizer::sptr channelizer::make(const std::vector<ChannelOptions>& channels)
{
    const SteerOptions input = channels.at(0).steering.value_or(SteerOptions{});
    return std::make_shared<ChannelBlock<channelizer>>("channelizer",
                                                       channels,
                                                       InputNeeds{ "input_rate",
                                                                   input.sample_rate,
                                                                   input.input_frequency,
                                                                   input.delay,
                                                                   input.swap_iq });
}

} // namespace gr::deepspace
