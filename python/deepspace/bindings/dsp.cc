// SPDX-License-Identifier: GPL-3.0-or-later

#include "callbacks.h"
#include "dsp/channelizer.h"
#include "dsp/lines.h"
#include "dsp/powers.h"
#include "stages.h"

namespace gr::deepspace {
namespace {

void bind_dsp_options(py::module_& module)
{
    py::class_<Predicts>(module, "Predicts")
        .def(py::init<std::string,
                      Time,
                      bool,
                      double,
                      std::vector<double>,
                      std::vector<std::array<double, 6>>>())
        .def(py::init([](const std::string& name,
                         double base,
                         const std::function<Predicts(const Time&)>& around) {
            return Predicts{ name, {}, true, base, {}, {}, plainly_failing(around) };
        }));
    options_class<SteerOptions>(module, "SteerOptions");
    options_class<ResampleOptions>(module, "ResampleOptions");
    py::class_<ChannelOptions>(module, "ChannelOptions")
        .def(py::init<std::optional<SteerOptions>, ResampleOptions>());
}

//! The frequency and the strength of each line in a whole spectrum.
std::vector<std::pair<double, double>>
lines_among(const py::array_t<float, py::array::c_style>& powers, double least_noise)
{
    std::vector<std::pair<double, double>> found;
    const auto size = static_cast<size_t>(powers.size());
    if (size > 0) {
        const double reach = 0.5 - 1.0 / static_cast<double>(size);
        for (const Line& line :
             find_lines(powers.data(), size, 0, reach, Average::median, least_noise)) {
            found.emplace_back(line.frequency, line.strength);
        }
    }
    return found;
}

void add_powers_to(const SampleArray& samples,
                   const py::array_t<float, py::array::c_style>& window,
                   py::array_t<float, py::array::c_style> sums)
{
    const size_t bins = window.size();
    if (bins == 0 || sums.size() != window.size()) {
        throw py::value_error("the sums do not fit the window");
    }
    float* out = sums.mutable_data();
    const size_t spectra = samples.size() / bins;
    const py::gil_scoped_release unlocked;
    add_powers(samples.data(), spectra, window.data(), bins, out);
}

} // namespace

void bind_dsp(py::module_& module)
{
    bind_dsp_options(module);
    warned_stage_class<Steerer>(module, "Steerer").def(py::init<const SteerOptions&>());
    warned_stage_class<Channelizer>(module, "Channelizer")
        .def(py::init<const std::vector<ChannelOptions>&>());
    module.def("find_lines", &lines_among);
    module.def("add_powers",
               &add_powers_to,
               py::arg("samples"),
               py::arg("window"),
               py::arg("sums").noconvert());
}

} // namespace gr::deepspace
