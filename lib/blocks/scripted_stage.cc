// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/scripted_stage.h"

namespace gr::deepspace {

class scripted_stage::Running final : public BranchingStage<Sample, Sample>
{
public:
    Running(scripted_stage& block,
            int inputs,
            size_t outputs,
            std::optional<double> given_rate,
            std::unique_ptr<Script> script)
        : d_block(block),
          d_outputs(outputs),
          d_given_rate(given_rate),
          d_has_begun(inputs),
          d_script(std::move(script))
    {
    }

    void push(const Sample* samples,
              size_t count,
              const Marks& given,
              Outputs<Sample>& out) override
    {
        Marks marks = given;
        if (!d_has_begun[d_block.d_port] || marks.sample_rate) {
            marks.sample_rate = chosen_rate(d_given_rate, marks);
            d_has_begun[d_block.d_port] = true;
        }
        follow(d_script->push(d_block.d_port, samples, count, marks, out));
    }

    void flush(Outputs<Sample>& out) override
    {
        follow(d_script->push(d_block.d_port, nullptr, 0, {}, out));
    }

    size_t outputs() const override { return d_outputs; }
    double ratio_of(size_t output) const override { return d_script->lag(output).first; }
    int64_t owed_by(size_t output) const override { return d_script->lag(output).second; }

private:
    void follow(const Script::Step& step)
    {
        for (const pmt::pmt_t& message : step.messages) {
            d_block.d_outlet.send(message);
        }
        d_block.d_next_port = step.next_input;
    }

    scripted_stage& d_block;
    const size_t d_outputs;
    const std::optional<double> d_given_rate;
    std::vector<bool> d_has_begun;
    const std::unique_ptr<Script> d_script;
};

scripted_stage::scripted_stage(const std::string& name,
                               int inputs,
                               size_t outputs,
                               const std::string& port,
                               const InputNeeds& needs,
                               std::unique_ptr<Script> script)
    : gr::block(name, sample_streams(inputs), sample_streams(outputs)),
      BranchingBlock(needs, inputs),
      d_outlet(*this, port)
{
    run(std::make_unique<Running>(
        *this, inputs, outputs, needs.given_rate, std::move(script)));
    d_min_output_buffer.assign(d_min_output_buffer.size(), fast_buffer_items);
}

bool scripted_stage::start()
{
    BranchingBlock::start();
    if (d_made.empty()) {
        push_all_kept();
    }
    d_port = d_next_port;
    return true;
}

bool scripted_stage::refill(const gr_vector_int& available,
                            const gr_vector_const_void_star& inputs)
{
    const bool well = take(available, inputs, fast_buffer_items);
    d_port = d_next_port;
    return well;
}

} // namespace gr::deepspace
