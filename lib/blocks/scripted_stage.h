// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/branching_block.h"
#include "blocks/messages.h"

namespace gr::deepspace {

//! A stage that is written in another language, and how its block drives it.
class Script
{
public:
    struct Step {
        std::vector<pmt::pmt_t> messages;
        int next_input = 0;
    };

    virtual ~Script() = default;

    //! Appends to \p out what these samples complete. With none, the input has ended.
    virtual Step push(int input,
                      const Sample* samples,
                      size_t count,
                      const Marks& marks,
                      Outputs<Sample>& out) = 0;
    //! Returns an output's ratio to the first input, and the samples that it still owes.
    virtual std::pair<double, int64_t> lag(size_t output) = 0;
};

//! A Script as a block. Its results that are not samples go to one message port.
class scripted_stage final : public BranchingBlock
{
public:
    scripted_stage(const std::string& name,
                   int inputs,
                   size_t outputs,
                   const std::string& port,
                   const InputNeeds& needs,
                   std::unique_ptr<Script> script);

    std::optional<std::string> error() const { return d_failure.message(); }
    bool start() override;

private:
    class Running;

    bool refill(const gr_vector_int& available,
                const gr_vector_const_void_star& inputs) override;

    Outlet d_outlet;
    int d_next_port = 0;
};

} // namespace gr::deepspace
