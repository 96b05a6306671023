// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "core/leap_seconds.h"
#include "formats/vita49/packet_file.h"
#include "formats/vlbi/frame_order.h"
#include <gnuradio/deepspace/errors.h>

#include <pybind11/functional.h>

namespace gr::deepspace {
namespace {

using IndexPtr = std::shared_ptr<FrameIndex>;

Fields make_fields(int bits,
                   int64_t first,
                   int64_t step,
                   bool complex,
                   bool high_first,
                   bool mirrored,
                   std::vector<float> levels,
                   float scale)
{
    if (bits < 1 || bits > 16 || first < 0 || step < 1 ||
        (!levels.empty() && levels.size() != size_t{ 1 } << bits)) {
        throw py::value_error("no payload has such fields");
    }
    auto table = levels.empty() ? nullptr
                                : std::make_shared<std::vector<float>>(std::move(levels));
    return { bits,  bits, high_first,       false, complex, mirrored,
             first, step, std::move(table), scale };
}

std::shared_ptr<ByteSource> source_of(const IndexPtr& index, bool is_on_disk)
{
    const auto read = [index,
                       is_on_disk](uint64_t offset, size_t size, uint8_t* to) -> size_t {
        try {
            return index->read(offset, size, to);
        } catch (const FileError&) {
            if (!is_on_disk) {
                throw;
            }
            return 0;
        }
    };
    return std::make_shared<ByteSource>(
        ByteSource{ index->size(), Descriptor(-1), 0, read, false, is_on_disk });
}

void bind_index(py::module_& module)
{
    py::class_<Fields>(module, "Fields")
        .def(py::init(&make_fields),
             py::arg("bits"),
             py::kw_only(),
             py::arg("first") = 0,
             py::arg("step") = 2,
             py::arg("complex") = true,
             py::arg("high_first") = false,
             py::arg("mirrored") = false,
             py::arg("levels") = std::vector<float>{},
             py::arg("scale") = 1);
    py::class_<FrameRun>(module, "FrameRun")
        .def_readonly("samples", &FrameRun::samples)
        .def_readonly("time", &FrameRun::time)
        .def_readonly("gap", &FrameRun::gap)
        .def_readonly("rate", &FrameRun::rate)
        .def_readonly("frequency", &FrameRun::frequency)
        .def_readonly("bits", &FrameRun::bits)
        .def_readonly("flagged", &FrameRun::flagged);
    py::class_<FrameIndex, IndexPtr>(module, "FrameIndex")
        .def(py::init([](const ByteWindow& file, const Fields& fields) {
            auto index = std::make_shared<FrameIndex>(file.name(), file.source());
            index->use(fields);
            return index;
        }))
        .def("begin",
             [](FrameIndex& self, std::optional<Time> time) {
                 FrameRun run;
                 run.time = time;
                 self.begin(run);
             })
        .def("add",
             [](FrameIndex& self, uint64_t offset, int64_t samples) {
                 if (self.runs().empty() || samples < 1 ||
                     offset >= FrameIndex::second_source) {
                     throw py::value_error("a payload needs a run and a sample");
                 }
                 self.add(offset, samples);
             })
        .def(
            "runs",
            [](const FrameIndex& self) {
                return py::make_iterator(self.runs().begin(), self.runs().end());
            },
            py::keep_alive<0, 1>())
        .def("is_complex", &FrameIndex::is_complex)
        .def("size", &FrameIndex::size)
        .def("source", &source_of)
        .def("read", [](const FrameIndex& self, uint64_t offset, size_t size) {
            std::string bytes(std::min<uint64_t>(size, self.size()), '\0');
            return py::bytes(bytes.data(),
                             self.read(offset,
                                       bytes.size(),
                                       reinterpret_cast<uint8_t*>(bytes.data())));
        });
}

void bind_vlbi(py::module_& module)
{
    py::class_<VlbiLayout>(module, "VlbiLayout")
        .def_static("of_mark5b",
                    [](int64_t near) {
                        return VlbiLayout{ true, {}, near, 0 };
                    })
        .def_readonly("words", &VlbiLayout::words)
        .def_property_readonly("payload_bytes", [](const VlbiLayout& self) {
            return self.frame_bytes() - self.header_bytes();
        });
    py::class_<VlbiCensus>(module, "VlbiCensus")
        .def_readonly("threads", &VlbiCensus::threads)
        .def_readonly("frames_per_second", &VlbiCensus::frames_per_second)
        .def_readonly("witnesses", &VlbiCensus::witnesses)
        .def_readonly("has_whole_second", &VlbiCensus::has_whole_second)
        .def_readonly("left_out", &VlbiCensus::left_out)
        .def_property_readonly("passed_over", [](const VlbiCensus& self) {
            return std::pair(self.passed_over.bytes, self.passed_over.first_offset);
        });
    module.def("find_vdif", &find_vdif, without_gil());
    module.def("count_frames", &count_frames, without_gil());
    module.def(
        "index_frames",
        [](ByteWindow& file,
           const VlbiLayout& layout,
           std::array<int64_t, 4> wanted,
           FrameIndex& index) {
            return index_frames(
                file,
                layout,
                { static_cast<int>(wanted[0]), wanted[1], wanted[2], wanted[3] },
                index);
        },
        without_gil());
}

void bind_vita49(py::module_& module)
{
    py::class_<Vita49Options>(module, "Vita49Options")
        .def(py::init<std::optional<int>,
                      std::optional<double>,
                      std::optional<int>,
                      bool,
                      std::optional<double>,
                      std::optional<Time>>());
    module.def("expect_vita49", [](Dataset& dataset, const Vita49Options& options) {
        dataset.vita49 = options;
    });
    module.def("begins_with_packets", &vita49::begins_with_packets);
    module.def("index_packets",
               [](ByteWindow& file,
                  const Vita49Options& options,
                  const std::function<int()>& make_file) {
                   IndexPtr index;
                   vita49::FileFindings found;
                   {
                       const py::gil_scoped_release unlocked;
                       found = vita49::index_packets(
                           file, options, [&] { return Descriptor(make_file()); }, index);
                   }
                   return py::make_tuple(index,
                                         found.channels,
                                         to_text(found.remark),
                                         to_texts(found.warnings));
               });
}

} // namespace

void bind_framed_samples(py::module_& module)
{
    // Ctrl-C is noticed when the walk reports its progress.
    py::class_<ByteWindow>(module, "ByteWindow")
        .def(py::init<std::string,
                      std::shared_ptr<ByteSource>,
                      std::function<void(uint64_t)>>());
    module.def("with_leap_seconds", &with_leap_seconds);
    module.def("without_leap_seconds", &without_leap_seconds);
    bind_index(module);
    bind_vlbi(module);
    bind_vita49(module);
}

} // namespace gr::deepspace
