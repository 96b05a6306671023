// SPDX-License-Identifier: GPL-3.0-or-later

#include "arrays.h"
#include "recordings/reader/header_walk.h"
#include "recordings/reader/random_access.h"

namespace gr::deepspace {
namespace {

using Access = Warned<RandomAccess>;
using Indices = py::array_t<int64_t, py::array::c_style | py::array::forcecast>;
using Rows = std::vector<HeaderWalk::Row>;

template <typename Value, typename Range, typename Function>
py::array_t<Value> column(const Range& range, size_t size, const Function& function)
{
    py::array_t<Value> values(static_cast<py::ssize_t>(size));
    Value* out = values.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        for (size_t i = 0; i < size; ++i) {
            out[i] = function(range[i]);
        }
    }
    return values;
}

py::object field_column(const Codec& codec, const Field& field, const Rows& rows)
{
    const auto each = [&](auto load) {
        return [&codec, &field, load](const HeaderWalk::Row& row) {
            const uint8_t* header = row.located.header.data();
            return load(field, header, codec.byte_order(header));
        };
    };
    if (field.is_real()) {
        return column<double>(
            rows, rows.size(), each([](auto... all) { return load_real(all...); }));
    }
    if (field.type != Type::text) {
        return column<int64_t>(
            rows, rows.size(), each([](auto... all) { return load_integer(all...); }));
    }
    std::vector<uint32_t> letters;
    for (const HeaderWalk::Row& row : rows) {
        const uint8_t* text = row.located.header.data() + field.offset;
        letters.insert(letters.end(), text, text + field.size());
    }
    return py::array(
        py::dtype(fmt::format("U{}", field.size())), { rows.size() }, letters.data());
}

//! Two dictionaries of arrays: the stored fields, and what the reader made of each
//! record.
py::object next_columns(HeaderWalk& walk, size_t most)
{
    Rows rows;
    {
        const py::gil_scoped_release unlocked;
        rows = walk.next(most);
    }
    if (rows.empty()) {
        return py::none();
    }
    py::dict fields;
    for (const Field& field : walk.codec().format().fields) {
        fields[py::cast(field.name)] = field_column(walk.codec(), field, rows);
    }
    py::dict derived;
    const auto derive = [&](const char* name, auto function) {
        derived[name] = column<int64_t>(rows, rows.size(), function);
    };
    derive("file", [](const auto& row) { return static_cast<int64_t>(row.file); });
    derive("offset", [&](const auto& row) {
        return static_cast<int64_t>(
            walk.codec().stored_offset(row.located.header.data(), row.located.offset));
    });
    derive("time",
           [](const auto& row) { return to_nanoseconds(row.located.record.start); });
    derive("samples", [](const auto& row) { return row.located.record.layout.samples; });
    derive("padding", [](const auto& row) {
        return row.located.record.padding.lead + row.located.record.padding.trail;
    });
    derive("flagged", [](const auto& row) { return row.located.record.flagged ? 1 : 0; });
    return py::make_tuple(fields, derived);
}

py::list files_of(const Access& self)
{
    py::list datasets;
    for (const DatasetInfo& info : self.object->reader().infos()) {
        py::list paths;
        for (const DatasetInfo::File& file : info.files) {
            paths.append(to_text(file.path));
        }
        datasets.append(paths);
    }
    return datasets;
}

int64_t read_at(Access& self, int64_t index, std::vector<SampleArray> out, int64_t count)
{
    if (out.size() != self.object->reader().outputs() || index < 0) {
        throw py::value_error("one array is needed for each output");
    }
    const auto places = starts_of(out, count);
    const py::gil_scoped_release unlocked;
    return self.object->read(index, places, count);
}

const Timeline& timeline_of(const Access& self) { return self.object->timeline(); }

} // namespace

void bind_recordings(py::module_& module)
{
    py::class_<Segment>(module, "Segment")
        .def_readonly("index", &Segment::index)
        .def_readonly("samples", &Segment::samples)
        .def_readonly("start", &Segment::start)
        .def_readonly("gap", &Segment::gap)
        .def_readonly("fill", &Segment::fill)
        .def_property_readonly("bits",
                               [](const Segment& self) { return self.layout.bits; })
        .def_property_readonly("rate", [](const Segment& self) {
            return std::pair(self.layout.rate.numerator, self.layout.rate.denominator);
        });
    py::class_<HeaderWalk>(module, "HeaderWalk")
        .def("next", &next_columns)
        .def("take_problems", &HeaderWalk::take_problems);
    warned_class<RandomAccess>(module, "RandomAccess")
        .def(py::init<const ReadOptions&, bool>())
        .def("format",
             [](const Access& self) {
                 return self.object->reader().infos().front().codec->format().name;
             })
        .def("files", &files_of)
        .def("outputs",
             [](const Access& self) { return self.object->reader().outputs(); })
        .def("size", [](const Access& self) { return timeline_of(self).size(); })
        .def("exhaustive",
             [](const Access& self) { return timeline_of(self).exhaustive(); })
        .def("segments", [](const Access& self) { return timeline_of(self).segments(); })
        .def("problems",
             [](const Access& self) { return timeline_of(self).report().problems(); })
        .def("index_of",
             [](const Access& self, const Position& position) {
                 return timeline_of(self).locate(position).index;
             })
        .def("time_of",
             [](const Access& self, const Position& position) {
                 return timeline_of(self).time_of(position);
             })
        .def("times",
             [](const Access& self, const Indices& indices) {
                 return column<int64_t>(
                     indices.data(), indices.size(), [&](int64_t index) {
                         return to_nanoseconds(
                             timeline_of(self).time_of(SampleIndex{ index }));
                     });
             })
        .def("frequencies",
             [](Access& self, const Indices& indices, size_t output) {
                 return column<double>(
                     indices.data(), indices.size(), [&](int64_t index) {
                         return self.object->frequency(index, output);
                     });
             })
        .def("phases",
             [](Access& self, const Indices& indices, size_t output) {
                 return column<double>(
                     indices.data(), indices.size(), [&](int64_t index) {
                         return self.object->phase(index, output);
                     });
             })
        .def("read",
             &read_at,
             py::arg("index"),
             py::arg("out").noconvert(),
             py::arg("count"))
        .def("walk", [](const Access& self, size_t dataset) {
            return std::make_unique<HeaderWalk>(
                self.object->reader().infos().at(dataset));
        });
}

} // namespace gr::deepspace
