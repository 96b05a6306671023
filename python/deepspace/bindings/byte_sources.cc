// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "files/byte_source.h"
#include "files/file_input.h"
#include "formats/radioastron/frame_input.h"
#include "formats/registry.h"
#include "recordings/reader/identify.h"
#include <gnuradio/deepspace/errors.h>
#include <gnuradio/deepspace/options.h>

#include <fcntl.h>
#include <cstring>

namespace gr::deepspace {
namespace {

using SourcePtr = std::shared_ptr<ByteSource>;

SourcePtr file_range(int descriptor, uint64_t offset, uint64_t size)
{
    Descriptor own(::fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
    if (!own) {
        throw FileError("too many files are open; read fewer at a time");
    }
    return std::make_shared<ByteSource>(
        ByteSource{ size, std::move(own), offset, {}, false });
}

//! \p function takes an offset and a size, and returns bytes. Any thread may call it.
SourcePtr python_bytes(const py::function& function, uint64_t size, bool is_remote)
{
    const std::shared_ptr<py::function> shared(new py::function(function),
                                               [](py::function* held) {
                                                   const py::gil_scoped_acquire locked;
                                                   delete held;
                                               });
    const auto read = [shared](uint64_t offset, size_t wanted, uint8_t* to) {
        const py::gil_scoped_acquire locked;
        try {
            const py::bytes bytes = (*shared)(offset, wanted);
            const std::string_view view = std::string_view(bytes).substr(0, wanted);
            std::memcpy(to, view.data(), view.size());
            return view.size();
        } catch (const py::error_already_set& error) {
            if (error.matches(PyExc_KeyboardInterrupt)) {
                throw;
            }
            const std::string message = message_of(error);
            if (error.matches(PyExc_OSError)) {
                throw FileError(message);
            }
            throw FormatError(message);
        }
    };
    return std::make_shared<ByteSource>(
        ByteSource{ size, Descriptor(-1), 0, read, is_remote });
}

std::string_view identify_file(const std::string& path, const SourcePtr& source)
{
    FileInput input(path, false, source);
    if (holds_frames(input)) {
        return radioastron_codec().format().name;
    }
    return identify(input, nullptr, {}).value().codec->format().name;
}

} // namespace

void bind_byte_sources(py::module_& module)
{
    const py::class_<ByteSource, SourcePtr> bound(module, "ByteSource");
    module.def("file_range", &file_range);
    module.def("python_bytes", &python_bytes);
    module.def("identify", &identify_file);
    module.def("add_file",
               [](Dataset& dataset, const std::string& path, const SourcePtr& source) {
                   dataset.paths.push_back(path);
                   dataset.sources.push_back(source);
               });
}

} // namespace gr::deepspace
