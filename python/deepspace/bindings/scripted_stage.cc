// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/scripted_stage.h"
#include "arrays.h"
#include "block_classes.h"
#include "callbacks.h"
#include "core/swap_iq.h"

namespace gr::deepspace {
namespace {

//! For each piece of output: its port, its samples, and the marks of the first.
using Pieces = std::vector<std::tuple<size_t, SampleArray, std::optional<Marks>>>;
using Pushed = std::tuple<Pieces, std::vector<pmt::pmt_t>, int>;
using Push = std::function<Pushed(int, std::optional<SampleArray>, const Marks&)>;
using Lag = std::function<std::pair<double, int64_t>(size_t)>;

class PythonScript final : public Script
{
public:
    PythonScript(const Push& push, const Lag& lag, bool swaps_iq)
        : d_push(plainly_failing(push)), d_lag(plainly_failing(lag)), d_swaps_iq(swaps_iq)
    {
    }

    Step push(int input,
              const Sample* samples,
              size_t count,
              const Marks& marks,
              Outputs<Sample>& out) override
    {
        const py::gil_scoped_acquire locked;
        // The stage gets a copy, which it may keep.
        std::optional<SampleArray> copy;
        if (samples != nullptr) {
            copy.emplace(static_cast<py::ssize_t>(count), samples);
            if (d_swaps_iq) {
                swap_iq(samples, count, copy->mutable_data());
            }
        }
        auto [pieces, messages, next_input] = d_push(input, std::move(copy), marks);
        for (auto& [port, made, own] : pieces) {
            Marked<Sample>& output = out.at(port);
            if (own) {
                // A record's header no longer describes the samples.
                own->record.reset();
                output.marks.emplace_back(output.items.size(), std::move(*own));
            }
            output.items.insert(
                output.items.end(), made.data(), made.data() + made.size());
        }
        return { std::move(messages), next_input };
    }

    std::pair<double, int64_t> lag(size_t output) override { return d_lag(output); }

private:
    const Push d_push;
    const Lag d_lag;
    const bool d_swaps_iq;
};

} // namespace

void bind_scripted_stage(py::module_& module)
{
    general_class<scripted_stage>(module, "scripted_stage")
        .def(py::init([](const std::string& name,
                         int inputs,
                         size_t outputs,
                         const std::string& port,
                         std::optional<double> rate,
                         std::optional<double> delay,
                         bool swap_iq,
                         const Push& push,
                         const Lag& lag) {
            return std::make_shared<scripted_stage>(
                name,
                inputs,
                outputs,
                port,
                InputNeeds{ "input_rate", rate, {}, delay, swap_iq },
                std::make_unique<PythonScript>(push, lag, swap_iq));
        }))
        .def("error", &error_of<scripted_stage>, error_help);
}

} // namespace gr::deepspace
