// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace {
namespace {

void raise(const char* name, const Error& error)
{
    PyErr_SetObject(
        py::module_::import("gnuradio.deepspace.core.errors").attr(name).ptr(),
        to_text(error.what()).ptr());
}

void translate(std::exception_ptr thrown)
{
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const SampleRateError& error) {
        const py::object kind =
            py::module_::import("gnuradio.deepspace.core.errors").attr("SampleRateError");
        PyErr_SetObject(kind.ptr(),
                        kind(error.what(), error.reason(), error.sample_rate()).ptr());
    } catch (const ArgumentError& error) {
        raise("ArgumentError", error);
    } catch (const FileError& error) {
        raise("FileError", error);
    } catch (const FormatError& error) {
        raise("FormatError", error);
    }
}

} // namespace
} // namespace gr::deepspace

PYBIND11_MODULE(native, module)
{
    using namespace gr::deepspace;
    py::module_::import("gnuradio.gr");
    py::register_local_exception_translator(translate);
    bind_values(module);
    bind_headers(module);
    bind_marks(module);
    bind_byte_sources(module);
    bind_plain_samples(module);
    bind_framed_samples(module);
    bind_output_files(module);
    bind_streams(module);
    bind_recordings(module);
    bind_dsp(module);
    bind_carriers(module);
    bind_telemetry(module);
    bind_modem(module);
    bind_radioastron(module);
    bind_blocks(module);
    bind_scripted_stage(module);
    bind_block_support(module);
}
