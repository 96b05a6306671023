// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::deepspace {

void bind_values(py::module_& module);
void bind_headers(py::module_& module);
void bind_byte_sources(py::module_& module);
void bind_plain_samples(py::module_& module);
void bind_framed_samples(py::module_& module);
void bind_marks(py::module_& module);
void bind_output_files(py::module_& module);
void bind_streams(py::module_& module);
void bind_recordings(py::module_& module);
void bind_dsp(py::module_& module);
void bind_carriers(py::module_& module);
void bind_telemetry(py::module_& module);
void bind_modem(py::module_& module);
void bind_radioastron(py::module_& module);
void bind_blocks(py::module_& module);
void bind_scripted_stage(py::module_& module);
void bind_block_support(py::module_& module);

//! Paths and messages are bytes in C++, and need not be UTF-8.
inline py::str to_text(const std::string& bytes)
{
    return py::reinterpret_steal<py::str>(PyUnicode_DecodeUTF8(
        bytes.data(), static_cast<py::ssize_t>(bytes.size()), "surrogateescape"));
}

inline py::list to_texts(const std::vector<std::string>& all)
{
    py::list texts;
    for (const std::string& bytes : all) {
        texts.append(to_text(bytes));
    }
    return texts;
}

//! Returns the message of a Python exception. The caller must hold the GIL.
inline std::string message_of(const py::error_already_set& error)
{
    return py::bytes(py::str(error.value()).attr("encode")("utf-8", "surrogateescape"));
}

//! Binds a struct of options, with each field that its for_each_field() lists.
template <typename Options>
py::class_<Options> options_class(py::module_& module, const char* name)
{
    py::class_<Options> bound(module, name);
    bound.def(py::init<>());
    Options::for_each_field(
        [&](const char* field, auto member) { bound.def_readwrite(field, member); });
    return bound;
}

using without_gil = py::call_guard<py::gil_scoped_release>;

} // namespace gr::deepspace
