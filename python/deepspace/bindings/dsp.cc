// SPDX-License-Identifier: GPL-3.0-or-later

#include "callbacks.h"
#include "core/mix.h"
#include "dsp/channelizer.h"
#include "dsp/drift_search.h"
#include "dsp/lines.h"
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

//! Mixes each row by its own phase, and sums it in blocks.
SampleArray mix_rows(const SampleArray& rows,
                     const py::array_t<double, py::array::c_style>& phases,
                     py::ssize_t block)
{
    if (rows.ndim() != 2 || phases.size() != 4 * rows.shape(0) || block < 1) {
        throw py::value_error("rows of samples need four coefficients each");
    }
    const py::ssize_t count = rows.shape(0);
    const py::ssize_t size = rows.shape(1);
    const py::ssize_t blocks = (size + block - 1) / block;
    SampleArray sums({ count, blocks });
    const Sample* in = rows.data();
    const double* phase = phases.data();
    Sample* out = sums.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        std::fill_n(out, count * blocks, Sample{});
        for (py::ssize_t row = 0; row < count; ++row, phase += 4) {
            mix_and_sum(in + row * size,
                        0,
                        size,
                        { phase[0], phase[1], phase[2], phase[3] },
                        block,
                        out + row * blocks);
        }
    }
    return sums;
}

void add_to_sums(const SampleArray& samples,
                 size_t first,
                 const SamplePhase& phase,
                 size_t block,
                 SampleArray sums)
{
    const size_t count = samples.size();
    if (block < 1 || first + count > block * sums.size()) {
        throw py::value_error("the samples do not fit the sums");
    }
    const Sample* in = samples.data();
    Sample* out = sums.mutable_data();
    const py::gil_scoped_release unlocked;
    mix_and_sum(in, first, count, phase, block, out);
}

//! For each interval, the place of its best drift and its best bin.
std::vector<std::pair<size_t, size_t>>
strongest_drifts(const py::array_t<float, py::array::c_style>& powers,
                 const py::array_t<int64_t, py::array::c_style>& shifts,
                 const py::array_t<bool, py::array::c_style>& allowed)
{
    const auto size = [](const py::array& array, int axis) {
        return static_cast<size_t>(array.shape(axis));
    };
    const DriftSearch search{
        size(powers, 1), size(powers, 2), size(allowed, 1), size(shifts, 0), shifts.data()
    };
    const auto fits = [&](int64_t shift) {
        return shift >= 0 && shift + search.bins <= search.width;
    };
    if (size(shifts, 1) != search.segments || size(allowed, 0) != size(powers, 0) ||
        !std::all_of(shifts.data(), shifts.data() + shifts.size(), fits)) {
        throw py::value_error("the shifts and the bins do not fit the powers");
    }
    std::vector<std::pair<size_t, size_t>> found(size(powers, 0));
    const py::gil_scoped_release unlocked;
    for (size_t row = 0; row < found.size(); ++row) {
        found[row] = search.strongest(powers.data(row), allowed.data(row));
    }
    return found;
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

} // namespace

void bind_dsp(py::module_& module)
{
    bind_dsp_options(module);
    warned_stage_class<Steerer>(module, "Steerer").def(py::init<const SteerOptions&>());
    warned_stage_class<Channelizer>(module, "Channelizer")
        .def(py::init<const std::vector<ChannelOptions>&>());
    module.def("find_lines", &lines_among);
    module.def("add_to_sums",
               &add_to_sums,
               py::arg("samples"),
               py::arg("first"),
               py::arg("phase"),
               py::arg("block"),
               py::arg("sums").noconvert());
    module.def("mix_and_sum", &mix_rows);
    module.def("strongest_drifts", &strongest_drifts);
}

} // namespace gr::deepspace
