// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/failure.h"
#include "blocks/intake.h"
#include "blocks/output_queue.h"
#include "blocks/tags.h"
#include "core/rate.h"
#include "core/stage.h"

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
 * Feeds a block's input to a stage, and flushes the stage when the input ends.
 * The scheduler does not call a sink whose input is empty and done, so one item is left
 * unread until then.
 */
template <typename In, typename Out>
class StageInput : virtual public gr::block, public KeepsItsInput
{
public:
    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        d_had_ended = !d_failure.happened() && d_input.keep_what_waits();
        return true;
    }

    bool start() override
    {
        d_input.start();
        return true;
    }

protected:
    explicit StageInput(StagePtr<In, Out> stage, InputNeeds needs = {})
        : d_stage(std::move(stage)),
          d_input(*this, std::move(needs), warnings_to(d_logger))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    int needed()
    {
        const bool has_ended = detail()->input(0)->done();
        if (!d_failure.happened() &&
            (d_input.has_kept() || (has_ended && !d_is_flushed))) {
            return 0;
        }
        return has_ended ? 1 : 2;
    }

    //! Receives the tags that are not ours, after the \p size items that begin with them
    //! were pushed.
    virtual void pushed(size_t /*size*/, const std::vector<gr::tag_t>& /*foreign*/) {}

    //! Pushes input through the stage, and adds to d_made. Returns false if the block has
    //! failed.
    bool take(const void* input, size_t available, size_t most)
    {
        const bool is_sink = detail()->sink_p();
        if (!is_sink && d_input.has_kept()) {
            return push_kept(most, false);
        }
        most = d_input.awaits_first_tags() && d_input.has_kept(true) ? SIZE_MAX : most;
        const bool last = available <= most && input_ends_after(*this, available);
        const size_t count =
            last || available == 0 ? available : std::min(available - 1, most);
        // A sink's messages should not wait for the item that is left.
        const size_t left = is_sink && count + 1 == available ? 1 : 0;
        d_failure.guard(*d_logger, [&] { d_input.take(input, count + left, d_push); });
        d_input.leave(left);
        consume_each(static_cast<int>(count));
        return is_sink || !d_input.has_kept(last) ? push_kept(SIZE_MAX, last)
                                                  : !d_failure.happened();
    }

    //! Pushes up to \p most of the items that were kept, and then flushes if \p last.
    bool push_kept(size_t most, bool last)
    {
        return d_failure.guard(*d_logger, [&] {
            if (d_input.has_kept(last)) {
                d_input.give_kept(most, d_push);
            }
            if (last && !std::exchange(d_is_flushed, true)) {
                d_stage->flush(d_made);
            }
        });
    }

    StagePtr<In, Out> d_stage;
    Marked<Out> d_made;
    Failure d_failure;
    Intake<In> d_input;
    //! The input had ended when the flowgraph was last locked.
    bool d_had_ended = false;

private:
    const typename Intake<In>::Visit d_push = [this](const In* items, MarkedRun& run) {
        static const Marks none;
        d_is_flushed = false;
        d_stage->push(items, run.count, run.marks ? *run.marks : none, d_made);
        pushed(run.count, run.foreign);
    };
    bool d_is_flushed = true;
};

//! A stage as a block with a stream in, and with messages out.
template <typename In, typename Out>
class StageSink : public StageInput<In, Out>
{
public:
    bool start() override
    {
        StageInput<In, Out>::start();
        // No more input may come, and the block would then not be called.
        this->push_kept(SIZE_MAX, this->d_had_ended);
        send_all();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = this->needed();
    }

    int general_work(int /*noutput_items*/,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const bool well = this->take(input_items[0], ninput_items[0], most_items);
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
    StageBlock(const std::string& name, StagePtr<In, Out> stage, InputNeeds needs = {})
        : gr::block(name, one_stream<In>(), one_stream<Out>()),
          StageInput<In, Out>(std::move(stage), std::move(needs))
    {
        this->d_min_output_buffer.assign(1, processing_buffer_items);
    }

    std::optional<std::string> error() const override
    {
        return this->d_failure.message();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        std::fill(required.begin(),
                  required.end(),
                  waiting() > 0 || required.empty() ? 0 : this->needed());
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
            inputs[0],
            available[0],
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
