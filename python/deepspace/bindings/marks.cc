// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "core/calendar.h"
#include "pipeline/clock.h"

namespace gr::deepspace {
namespace {

//! Passes over samples and their marks in one call. Returns the clock at the first, the
//! samples that are missing before it, and those that are invalid from it on.
std::tuple<Clock, int64_t, uint64_t> take(Clock& clock, const Marks* marks, int64_t count)
{
    const double jump = marks != nullptr ? clock.mark(*marks) : 0;
    std::tuple taken(
        clock, to_count(jump * clock.rate()), marks != nullptr ? marks->invalid : 0);
    clock.advance(count);
    return taken;
}

} // namespace

void bind_marks(py::module_& module)
{
    py::class_<Downconversion>(module, "Downconversion")
        .def(py::init<Time, double, double, std::array<double, 4>>())
        .def_static("fixed", &Downconversion::fixed)
        .def_readonly("epoch", &Downconversion::epoch)
        .def_readonly("lo", &Downconversion::lo)
        .def_readonly("turns", &Downconversion::turns)
        .def_readonly("phase", &Downconversion::phase)
        .def("about", &Downconversion::about)
        .def("phase_at", &Downconversion::phase_at)
        .def("frequency_at", &Downconversion::frequency_at);
    py::class_<StoredHeader>(module, "StoredHeader")
        .def_readonly("format", &StoredHeader::format)
        .def_property_readonly("header", [](const StoredHeader& stored) {
            return py::bytes(std::string(stored.bytes.begin(), stored.bytes.end()));
        });
    // The getters return copies, so that what Python has read does not change when the
    // field is next set.
    const auto field = [](auto& marks, const char* name, auto member) {
        using Value = std::decay_t<decltype(Marks{}.*member)>;
        marks.def_property(
            name,
            [member](const Marks& self) { return self.*member; },
            [member](Marks& self, const Value& value) { self.*member = value; });
    };
    py::class_<Marks> marks(module, "Marks");
    marks.def(py::init([](std::optional<Time> time,
                          std::optional<double> sample_rate,
                          std::optional<double> frequency,
                          std::optional<Downconversion> downconversion,
                          int64_t gap,
                          uint64_t invalid) {
                  return Marks{ time, sample_rate, frequency, downconversion,
                                {},   gap,         invalid };
              }),
              py::kw_only(),
              py::arg("time") = py::none(),
              py::arg("sample_rate") = py::none(),
              py::arg("frequency") = py::none(),
              py::arg("downconversion") = py::none(),
              py::arg("gap") = 0,
              py::arg("invalid") = 0);
    marks.def("copy", [](const Marks& self) { return self; });
    field(marks, "time", &Marks::time);
    field(marks, "sample_rate", &Marks::sample_rate);
    field(marks, "frequency", &Marks::frequency);
    field(marks, "downconversion", &Marks::downconversion);
    field(marks, "record", &Marks::record);
    field(marks, "gap", &Marks::gap);
    field(marks, "invalid", &Marks::invalid);
    module.def("is_unset", &is_unset);
    module.def("no_utc_message", &no_utc_message);
    module.def("system_time", py::overload_cast<double>(&system_time));
    py::class_<Clock>(module, "Clock")
        .def(py::init<>())
        .def_property_readonly("rate", &Clock::rate)
        .def_property_readonly("model", [](const Clock& clock) { return clock.model(); })
        .def("mark", &Clock::mark)
        .def("advance", &Clock::advance)
        .def("take", &take)
        .def("ahead",
             [](Clock clock, int64_t samples) {
                 clock.advance(samples);
                 return clock;
             })
        .def("now", &Clock::now, py::arg("ahead") = 0.0)
        .def("late", &Clock::late)
        .def("marks", &Clock::marks);
}

} // namespace gr::deepspace
