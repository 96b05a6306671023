// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"
#include "core/stage.h"

namespace gr::deepspace {

//! An array and its marks; for frames and the like, a list.
template <typename Item>
py::object to_python(Marked<Item>&& made)
{
    if constexpr (std::is_arithmetic_v<Item> || std::is_same_v<Item, Sample>) {
        return py::make_tuple(
            py::array_t<Item>(static_cast<py::ssize_t>(made.items.size()),
                              made.items.data()),
            made.marks);
    } else {
        return py::cast(std::move(made.items));
    }
}

template <typename In, typename Out>
py::class_<Stage<In, Out>> stage_class(py::module_& module, const char* name)
{
    const auto run = [](const auto& action) {
        Marked<Out> made;
        {
            const py::gil_scoped_release unlocked;
            action(made);
        }
        return to_python(std::move(made));
    };
    using Items = py::array_t<In, py::array::c_style>;
    return py::class_<Stage<In, Out>>(module, name)
        .def(
            "push",
            [=](Stage<In, Out>& self,
                const Items& items,
                const std::optional<Marks>& marks) {
                return run([&](Marked<Out>& made) {
                    self.push(items.data(), items.size(), marks.value_or(Marks{}), made);
                });
            },
            py::arg("items"),
            py::arg("marks") = py::none())
        .def("flush", [=](Stage<In, Out>& self) {
            return run([&](Marked<Out>& made) { self.flush(made); });
        });
}

} // namespace gr::deepspace
