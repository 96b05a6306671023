// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/failure.h"
#include "blocks/intake.h"
#include "blocks/output_queue.h"
#include "blocks/tags.h"
#include "core/rate.h"
#include "pipeline/stage.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

namespace gr::deepspace {

template <typename Item>
gr::io_signature::sptr one_stream()
{
    return gr::io_signature::make(1, 1, sizeof(Item));
}

inline gr::io_signature::sptr no_stream() { return gr::io_signature::make(0, 0, 0); }

/*!
 * Feeds a block's inputs to a stage, one at a time, and flushes the stage when one ends.
 * The scheduler does not call a sink that has an input which is empty and done, so one
 * item of each is left unread until all have ended.
 */
template <typename In, typename Out, typename Made = Marked<Out>>
class StageInput : virtual public gr::block, public KeepsItsInput
{
public:
    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        for (Inlet& inlet : d_inlets) {
            inlet.had_ended = !d_failure.happened() && inlet.intake.keep_what_waits();
        }
        return true;
    }

    bool start() override
    {
        for (Inlet& inlet : d_inlets) {
            inlet.intake.start();
        }
        return true;
    }

protected:
    explicit StageInput(StagePtr<In, Out, Made> stage,
                        const InputNeeds& needs = {},
                        int inputs = 1)
        : d_stage(std::move(stage))
    {
        for (int port = 0; port < inputs; ++port) {
            // An input among several must be ended even if it gives nothing.
            d_inlets.emplace_back(*this, needs, warnings_to(d_logger), port).is_flushed =
                inputs == 1;
        }
        set_tag_propagation_policy(TPP_DONT);
    }

    const Feed& feed() const { return d_inlets.front().intake.feed(); }

    //! Asks the scheduler for items on the input that is to be read next.
    void ask(gr_vector_int& required, bool has_output_waiting = false)
    {
        std::fill(required.begin(), required.end(), 0);
        if (required.empty() || has_output_waiting) {
            return;
        }
        const Inlet& inlet = d_inlets[d_port];
        const bool has_ended = detail()->input(d_port)->done();
        if (d_failure.happened() ||
            !(inlet.intake.has_kept() || (has_ended && !inlet.is_flushed))) {
            required[d_port] = has_ended ? 1 : 2;
        }
    }

    //! Receives the tags that are not ours, after the \p size items that begin with them
    //! were pushed.
    virtual void pushed(size_t /*size*/, const std::vector<gr::tag_t>& /*foreign*/) {}

    //! Pushes input through the stage, and adds to d_made. Returns false if the block has
    //! failed.
    bool take(const gr_vector_int& counts,
              const gr_vector_const_void_star& inputs,
              size_t most)
    {
        Intake<In>& intake = d_inlets[d_port].intake;
        const auto available = static_cast<size_t>(counts[d_port]);
        const bool is_sink = detail()->sink_p();
        if (!is_sink && intake.has_kept()) {
            return push_kept(most, false);
        }
        most = intake.awaits_first_tags() && intake.has_kept(true) ? SIZE_MAX : most;
        const bool last = available <= most && input_ends_after(*this, d_port, available);
        const bool takes_all = last && !(is_sink && another_input_goes_on());
        const size_t count =
            takes_all || available == 0 ? available : std::min(available - 1, most);
        // A sink's messages should not wait for the item that is left.
        const size_t left = is_sink && count + 1 == available ? 1 : 0;
        d_failure.guard(*d_logger,
                        [&] { intake.take(inputs[d_port], count + left, d_push); });
        intake.leave(left);
        consume(d_port, static_cast<int>(count));
        return is_sink || !intake.has_kept(last) ? push_kept(SIZE_MAX, last)
                                                 : !d_failure.happened();
    }

    //! For a sink's start(). No more input may come, and it would then not be called.
    void push_all_kept()
    {
        for (d_port = 0; d_port < static_cast<int>(d_inlets.size()); ++d_port) {
            push_kept(SIZE_MAX, d_inlets[d_port].had_ended);
        }
        d_port = 0;
    }

    StagePtr<In, Out, Made> d_stage;
    Made d_made;
    Failure d_failure;
    //! The input that is read next.
    int d_port = 0;

private:
    struct Inlet {
        Inlet(gr::block& block, const InputNeeds& needs, const Warn& warn, int port)
            : intake(block, needs, warn, port)
        {
        }

        Intake<In> intake;
        bool is_flushed = true;
        //! It had ended when the flowgraph was last locked.
        bool had_ended = false;
    };

    bool another_input_goes_on() const
    {
        return std::any_of(d_inlets.begin(), d_inlets.end(), [&](const Inlet& each) {
            return &each != &d_inlets[d_port] && !each.is_flushed;
        });
    }

    //! Pushes up to \p most of the items that were kept, and then flushes if \p last.
    bool push_kept(size_t most, bool last)
    {
        Inlet& inlet = d_inlets[d_port];
        return d_failure.guard(*d_logger, [&] {
            if (inlet.intake.has_kept(last)) {
                inlet.intake.give_kept(most, d_push);
            }
            if (last && !std::exchange(inlet.is_flushed, true)) {
                d_stage->flush(d_made);
            }
        });
    }

    const typename Intake<In>::Visit d_push = [this](const In* items, MarkedRun& run) {
        static const Marks none;
        d_inlets[d_port].is_flushed = false;
        d_stage->push(items, run.count, run.marks ? *run.marks : none, d_made);
        pushed(run.count, run.foreign);
    };
    std::deque<Inlet> d_inlets;
};

//! A stage as a block with a stream in, and with messages out.
template <typename In, typename Out>
class StageSink : public StageInput<In, Out>
{
public:
    bool start() override
    {
        StageInput<In, Out>::start();
        this->push_all_kept();
        send_all();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        this->ask(required);
    }

    int general_work(int /*noutput_items*/,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const bool well = this->take(ninput_items, input_items, most_items);
        send_all();
        return well ? 0 : give_up(*this);
    }

protected:
    using StageInput<In, Out>::StageInput;

    virtual void send(const Out& made) = 0;

    void send_all()
    {
        for (const Out& made : this->d_made.items) {
            send(made);
        }
        this->d_made.clear();
    }

private:
    //! Long codeblocks are decoded on two cores only if several come at once.
    static constexpr size_t most_items = size_t{ 1 } << 19U;
};

//! A stage as a block with a stream in and a stream out. \p Base is its public class.
template <typename Base, typename In, typename Out>
class StageBlock : public Base, public StageInput<In, Out>
{
public:
    StageBlock(const std::string& name,
               StagePtr<In, Out> stage,
               const InputNeeds& needs = {})
        : gr::block(name, one_stream<In>(), one_stream<Out>()),
          StageInput<In, Out>(std::move(stage), needs)
    {
        this->d_min_output_buffer.assign(1, processing_buffer_items);
    }

    std::optional<std::string> error() const override
    {
        return this->d_failure.message();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        this->ask(required, waiting() > 0);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (waiting() == 0) {
            d_queue.clear();
            if (!refill(ninput_items, input_items) && waiting() == 0) {
                return give_up(*this);
            }
        }
        return static_cast<int>(d_queue.send(*this, 0, output_items[0], noutput_items));
    }

protected:
    //! Adds to d_made. Returns false once there will be no more.
    virtual bool refill(const gr_vector_int& available,
                        const gr_vector_const_void_star& inputs)
    {
        // So many items stay in the second-level cache on their way through a stage.
        constexpr double cached_items = 131072.0 / sizeof(In);
        // Until the ratio is known, only one item is taken, so that the output cannot
        // grow too large.
        const double ratio = this->d_stage->ratio();
        return this->take(
            available,
            inputs,
            ratio > 0 ? static_cast<size_t>(cached_items / std::max(ratio, 1.0)) + 1 : 1);
    }

private:
    size_t waiting() const { return d_queue.waiting(); }

    void pushed(size_t size, const std::vector<gr::tag_t>& foreign) override
    {
        d_queue.carry(foreign, size, this->d_stage->ratio(), this->d_stage->owed());
    }

    OutputQueue<Out> d_queue{ this->d_made };
};

} // namespace gr::deepspace
