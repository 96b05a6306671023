// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include "formats/registry.h"
#include "recordings/reader/reader.h"
#include "recordings/writer/writer.h"

namespace gr::deepspace {
namespace {

using MarksAt = std::vector<std::pair<size_t, Marks>>;

//! The count is 0 while a live input has nothing, and -1 at the end.
std::pair<int64_t, MarksAt> read_some(Warned<Reader>& self, SampleArray out)
{
    const std::vector<Sample*> places{ out.mutable_data() };
    const size_t most = out.size();
    const py::gil_scoped_release unlocked;
    Reader& reader = *self.object;
    const Step step = reader.prepare(true);
    if (step == Step::waiting) {
        reader.wait();
    }
    if (step != Step::ready) {
        return { step == Step::ended ? -1 : 0, {} };
    }
    MarksAt marked;
    const size_t count =
        reader.read(places, most, [&](size_t at, size_t /*output*/, const Marks& marks) {
            marked.emplace_back(at, marks);
        });
    return { count, std::move(marked) };
}

void write_some(Warned<Writer>& self, const SampleArray& samples, const Marks* marks)
{
    const Sample* data = samples.data();
    const size_t count = samples.size();
    const py::gil_scoped_release unlocked;
    self.object->write(data, count, marks);
}

} // namespace

void bind_streams(py::module_& module)
{
    warned_class<Reader>(module, "Reader")
        .def(py::init<const ReadOptions&>())
        .def_property_readonly(
            "outputs", [](const Warned<Reader>& self) { return self.object->outputs(); })
        .def("read", &read_some, py::arg("out").noconvert())
        .def(
            "last_time",
            [](Warned<Reader>& self) { return self.object->last_time(); },
            without_gil())
        .def("shortfall",
             [](const Warned<Reader>& self) {
                 const auto message = self.object->shortfall();
                 return message ? py::object(to_text(*message)) : py::none();
             })
        .def(
            "samples_ahead",
            [](Warned<Reader>& self) { return self.object->samples_ahead(); },
            without_gil());
    warned_class<Writer>(module, "Writer")
        .def(py::init<const WriteOptions&, bool>())
        .def("write", &write_some)
        .def("claim", [](Warned<Writer>& self) { self.object->series().claim(); })
        .def("commit", [](Warned<Writer>& self) { self.object->series().commit(); })
        .def("discard", [](Warned<Writer>& self) { self.object->series().discard(); })
        .def(
            "hand_over",
            [](Warned<Writer>& self) { self.object->hand_over(); },
            without_gil())
        .def(
            "close", [](Warned<Writer>& self) { self.object->close(); }, without_gil())
        .def("statistics",
             [](const Warned<Writer>& self) { return self.object->statistics(); });
    module.def(
        "standard_split",
        [](const std::string& format, uint32_t rate, int bits) -> std::optional<int64_t> {
            const auto encoder = codec_named(format).encoder();
            if (!encoder || !is_depth(bits) ||
                encoder->nearest_rate(rate, bits) != rate ||
                !encoder->caution(rate, bits).empty()) {
                return {};
            }
            return encoder->layout(rate, bits).samples;
        });
}

} // namespace gr::deepspace
