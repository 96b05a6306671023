// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/messages.h"
#include "blocks/stage_block.h"
#include "core/swap_iq.h"

namespace gr::deepspace {

//! A block that takes samples and sends messages, which a function that it is given
//! makes.
class scripted_sink final : public StageSink<Sample, pmt::pmt_t>
{
public:
    //! It is called with no samples at the end of the stream.
    using Work =
        std::function<std::vector<pmt::pmt_t>(const Sample*, size_t, const Marks&)>;

    scripted_sink(const std::string& name,
                  const std::string& port,
                  const InputNeeds& needs,
                  Work work)
        : gr::block(name, one_stream<Sample>(), no_stream()),
          StageSink(std::make_unique<Working>(needs, std::move(work)), needs),
          d_outlet(*this, port)
    {
    }

    std::optional<std::string> error() const { return d_failure.message(); }

private:
    class Working final : public Stage<Sample, pmt::pmt_t>
    {
    public:
        Working(InputNeeds needs, Work work)
            : d_needs(std::move(needs)), d_work(std::move(work))
        {
        }

        void push(const Sample* samples,
                  size_t count,
                  const Marks& given,
                  Marked<pmt::pmt_t>& out) override
        {
            Marks marks = given;
            if (!std::exchange(d_has_begun, true) || marks.sample_rate) {
                marks.sample_rate = chosen_rate(d_needs.given_rate, marks);
            }
            if (d_needs.swaps_iq) {
                d_swapped.resize(count);
                swap_iq(samples, count, d_swapped.data());
                samples = d_swapped.data();
            }
            append(d_work(samples, count, marks), out);
        }

        void flush(Marked<pmt::pmt_t>& out) override
        {
            append(d_work(nullptr, 0, {}), out);
        }

    private:
        static void append(const std::vector<pmt::pmt_t>& made, Marked<pmt::pmt_t>& out)
        {
            out.items.insert(out.items.end(), made.begin(), made.end());
        }

        const InputNeeds d_needs;
        const Work d_work;
        bool d_has_begun = false;
        std::vector<Sample> d_swapped;
    };

    void send(const pmt::pmt_t& message) override { d_outlet.send(message); }

    Outlet d_outlet;
};

} // namespace gr::deepspace
