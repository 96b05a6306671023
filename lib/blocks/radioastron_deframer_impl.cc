// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/messages.h"
#include "blocks/stage_block.h"
#include "core/calendar.h"
#include "formats/radioastron/deframer.h"
#include "pipeline/clock.h"
#include <gnuradio/deepspace/radioastron.h>

namespace gr::deepspace {
namespace radioastron {
namespace {

pmt::pmt_t message_of(const LinkFrame& frame)
{
    const auto number = [](int64_t value) { return pmt::from_long(value); };
    const auto bytes = [](const uint8_t* first, size_t size) {
        return pmt::init_u8vector(size, first);
    };
    pmt::pmt_t dict =
        dictionary({ { pmt::mp("position"), number(frame.sighting.position) },
                     { pmt::mp("test"),
                       number(!frame.payload              ? 1
                              : is_test_2(*frame.payload) ? 2
                                                          : 0) } });
    const auto add = [&](const char* key, const pmt::pmt_t& value) {
        dict = pmt::acons(pmt::mp(key), value, dict);
    };
    if (frame.time) {
        add("time", to_pmt(*frame.time));
    }
    if (!frame.payload) {
        return dict;
    }
    const StreamHeader first = header_of(frame.payload->data(), 0);
    add("header_1", bytes(first.data(), first.size()));
    add("header_2", bytes(header_of(frame.payload->data(), 1).data(), first.size()));
    add("telemetry", bytes(&first[place::telemetry], place::power_levels));
    add("power_level_1", number(first[place::power_levels]));
    add("power_level_2", number(first[place::power_levels + 1]));
    add("receiver_mode", number(first[place::receiver_mode]));
    add("formatter_mode", number(first[place::formatter_mode]));
    add("combined_mode", number(first[place::combined_mode]));
    add("frame_number", number(frame_number(first)));
    add("lock",
        pmt::mp(frame.lock == LockState::check  ? "check"
                : frame.lock == LockState::lock ? "lock"
                                                : "flywheel"));
    add("swapped", pmt::from_bool(frame.sighting.swapped));
    add("sync_errors", number(frame.sighting.errors));
    add("parity_errors_1", number(frame.parity_errors[0]));
    add("parity_errors_2", number(frame.parity_errors[1]));
    add("lost", number(frame.missing));
    return dict;
}

template <typename In>
class DeframerBlock final : public radioastron_deframer, public StageInput<In, LinkFrame>
{
public:
    DeframerBlock(const DeframerOptions& options, StagePtr<In, LinkFrame> stage)
        : gr::block("radioastron_deframer",
                    one_stream<In>(),
                    options.sidebands ? gr::io_signature::make(0, 4, sizeof(float))
                                      : gr::io_signature::make(0, 2, sizeof(Sample))),
          StageInput<In, LinkFrame>(std::move(stage)),
          d_options(options),
          d_headers(*this, "header")
    {
        d_min_output_buffer.assign(4, 2 * fast_buffer_items);
        d_max_output_buffer.assign(4, -1);
    }

    std::optional<std::string> error() const override
    {
        return this->d_failure.message();
    }

    DeframerCounts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_counts;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        this->ask(required, !d_frames.empty());
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_frames.empty()) {
            const bool well = this->take(ninput_items, input_items, 4 * frame_dibits);
            for (LinkFrame& frame : this->d_made.items) {
                accept(std::move(frame), !output_items.empty());
            }
            this->d_made.clear();
            if (d_frames.empty()) {
                return well ? 0 : give_up(*this);
            }
        }
        const Stretch stretch{ d_frames.front().payload->data(),
                               0,
                               frame_samples,
                               d_sent,
                               std::min<int64_t>(noutput_items, frame_samples - d_sent) };
        for (unsigned output = 0; output < output_items.size(); ++output) {
            if (d_sent == 0) {
                tag(d_frames.front(), output);
            }
            if (d_options.sidebands) {
                read_sideband(stretch, output, static_cast<float*>(output_items[output]));
            } else {
                read_channel(stretch,
                             output,
                             unit_scale,
                             static_cast<Sample*>(output_items[output]));
            }
        }
        d_sent = (d_sent + stretch.count) % frame_samples;
        if (d_sent == 0) {
            d_frames.pop_front();
        }
        return static_cast<int>(stretch.count);
    }

private:
    void accept(LinkFrame frame, bool wanted)
    {
        d_headers.send(message_of(frame));
        if (!frame.payload) {
            return;
        }
        const std::lock_guard lock(d_mutex);
        ++d_counts.frames;
        d_counts.lost += std::max<int64_t>(frame.missing, 0);
        d_counts.parity_errors += frame.parity_errors[0] + frame.parity_errors[1];
        if (wanted) {
            d_frames.push_back(std::move(frame));
        }
    }

    void tag(const LinkFrame& frame, unsigned output)
    {
        Marks marks;
        marks.time = frame.time;
        marks.sample_rate = d_options.link_rate * byte_samples / byte_bits;
        if (const double frequency =
                d_options.frequencies[d_options.sidebands ? output / 2 : output];
            !std::isnan(frequency)) {
            marks.frequency = frequency;
            if (frame.time) {
                marks.downconversion =
                    Downconversion::fixed(frequency, whole_second(*frame.time));
            }
        }
        marks.gap = frame.missing * frame_samples;
        marks.invalid = header_samples;
        to_tags(marks, [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            add_item_tag(output, nitems_written(output), key, value, alias_pmt());
        });
    }

    const DeframerOptions d_options;
    Outlet d_headers;
    std::deque<LinkFrame> d_frames;
    //! How many samples of the first waiting frame have been sent.
    int64_t d_sent = 0;
    mutable std::mutex d_mutex;
    DeframerCounts d_counts;
};

} // namespace
} // namespace radioastron

radioastron_deframer::sptr radioastron_deframer::make(const DeframerOptions& options)
{
    using namespace radioastron;
    StagePtr<uint8_t, LinkFrame> stage = std::make_unique<Deframer>(options.link_rate);
    if (!options.qpsk) {
        return gnuradio::make_block_sptr<DeframerBlock<uint8_t>>(options,
                                                                 std::move(stage));
    }
    return gnuradio::make_block_sptr<DeframerBlock<Sample>>(
        options,
        chain(StagePtr<Sample, uint8_t>(std::make_unique<QpskSlicer>()),
              std::move(stage)));
}

} // namespace gr::deepspace
