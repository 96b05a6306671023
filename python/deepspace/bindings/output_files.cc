// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "files/claim.h"
#include "files/disk_sync.h"
#include "files/output_path.h"

#include <fcntl.h>

namespace gr::deepspace {
namespace {

//! A file that Python writes through a descriptor of its own.
class SyncedFile
{
public:
    SyncedFile(const std::string& path, int descriptor)
        : d_file(std::make_shared<OutputFile>(
              OutputFile{ path, Descriptor(::fcntl(descriptor, F_DUPFD_CLOEXEC, 0)) }))
    {
    }

    void written(DiskSync& sync) const { sync.written(d_file); }

private:
    std::shared_ptr<OutputFile> d_file;
};

} // namespace

void bind_output_files(py::module_& module)
{
    py::class_<Claim>(module, "Claim")
        .def_static("to_read", &Claim::to_read)
        .def_static("to_write", &Claim::to_write);
    py::class_<OutputPath>(module, "OutputPath")
        .def(py::init<std::string, bool>())
        .def_property_readonly("is_stream", &OutputPath::is_stream)
        .def(
            "open", [](OutputPath& self) { return self.open().release(); }, without_gil())
        .def("discard", &OutputPath::discard)
        .def("commit", &OutputPath::commit)
        .def("remove_old", &OutputPath::remove_old);
    module.def("numbered_name", [](const std::string& path, int first, bool is_free) {
        return to_text(numbered(path, is_free ? free_number(path, first) : first));
    });
    py::class_<SyncedFile>(module, "SyncedFile")
        .def(py::init<const std::string&, int>())
        .def("written", &SyncedFile::written, without_gil());
    py::class_<DiskSync>(module, "DiskSync")
        .def(py::init<>())
        .def("wait", &DiskSync::wait, without_gil())
        .def("failure", [](DiskSync& self) { return to_text(self.failure()); });
}

} // namespace gr::deepspace
