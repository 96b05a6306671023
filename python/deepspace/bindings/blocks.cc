// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/deepspace/resample.h>
#include <gnuradio/deepspace/sink.h>
#include <gnuradio/deepspace/source.h>
#include <gnuradio/deepspace/steer.h>

namespace gr::deepspace {
namespace {

template <typename Block>
using block_class =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

constexpr const char* error_help = "The message of what stopped the block, or None.";

template <typename Block>
py::object error_of(const Block& block)
{
    const auto message = block.error();
    return message ? py::object(to_text(*message)) : py::none();
}

} // namespace

void bind_blocks(py::module_& module)
{
    block_class<source>(module, "source")
        .def(py::init(&source::make))
        .def("_seek", &source::seek, without_gil())
        .def("_problems", &source::problems)
        .def("_dropped", &source::dropped)
        .def("_warn", &source::warn)
        .def("error", &error_of<source>, error_help);
    block_class<steer>(module, "steer")
        .def(py::init(&steer::make))
        .def("error", &error_of<steer>, error_help);
    py::class_<resample, gr::block, gr::basic_block, std::shared_ptr<resample>>(
        module, "resample")
        .def(py::init(&resample::make))
        .def("error", &error_of<resample>, error_help);
    block_class<sink>(module, "sink")
        .def(py::init(&sink::make))
        .def("set_recording",
             &sink::set_recording,
             without_gil(),
             py::arg("recording"),
             "Close the file, or go on in the next of the series.")
        .def("_statistics", &sink::statistics, without_gil())
        .def("error", &error_of<sink>, error_help);
}

} // namespace gr::deepspace
