// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"
#include "pipeline/stage.h"

namespace gr::deepspace {

//! An array and its marks; for frames and the like, a list.
template <typename Item>
py::object to_python(Marked<Item>&& made)
{
    if constexpr (std::is_arithmetic_v<Item> || std::is_same_v<Item, Sample>) {
        using Items = std::vector<Item>;
        auto items = std::make_unique<Items>(std::move(made.items));
        const py::capsule owner(items.get(),
                                [](void* kept) { delete static_cast<Items*>(kept); });
        const Items& kept = *items.release();
        return py::make_tuple(
            py::array_t<Item>(static_cast<py::ssize_t>(kept.size()), kept.data(), owner),
            std::move(made.marks));
    } else {
        return py::cast(std::move(made.items));
    }
}

template <typename Item>
py::object to_python(Outputs<Item>&& made)
{
    py::list outputs;
    for (Marked<Item>& output : made) {
        outputs.append(to_python(std::move(output)));
    }
    return outputs;
}

template <typename In, typename Out>
Marked<Out> empty_output(const Stage<In, Out>& /*stage*/)
{
    return {};
}

template <typename In, typename Out>
Outputs<Out> empty_output(const BranchingStage<In, Out>& stage)
{
    return Outputs<Out>(stage.outputs());
}

//! Gives a class the methods of a stage. \p stage_of finds the stage in one of its
//! objects.
template <typename In, typename Class, typename StageOf>
Class with_stage_methods(Class type, StageOf stage_of)
{
    using Self = typename Class::type;
    using Items = py::array_t<In, py::array::c_style>;
    const auto run = [stage_of](Self& self, const auto& action) {
        auto made = empty_output(stage_of(self));
        {
            const py::gil_scoped_release unlocked;
            action(stage_of(self), made);
        }
        return to_python(std::move(made));
    };
    return type
        .def(
            "push",
            [run](Self& self, const Items& items, const std::optional<Marks>& marks) {
                return run(self, [&](auto& stage, auto& made) {
                    stage.push(items.data(), items.size(), marks.value_or(Marks{}), made);
                });
            },
            py::arg("items"),
            py::arg("marks") = py::none())
        .def("push_all",
             [run](Self& self, const Items& items, const PlacedMarks& marks) {
                 const auto is_beyond = [&](const auto& each) {
                     return each.first > static_cast<size_t>(items.size());
                 };
                 if (std::any_of(marks.begin(), marks.end(), is_beyond)) {
                     throw py::value_error("the marks do not fit the items");
                 }
                 return run(self, [&](auto& stage, auto& made) {
                     stage.push_all(items.data(), items.size(), marks, made);
                 });
             })
        .def("flush", [run](Self& self) {
            return run(self, [](auto& stage, auto& made) { stage.flush(made); });
        });
}

//! Any stage with these types of item.
template <typename In, typename Out>
py::class_<Stage<In, Out>> stage_class(py::module_& module, const char* name)
{
    return with_stage_methods<In>(
        py::class_<Stage<In, Out>>(module, name),
        [](Stage<In, Out>& self) -> Stage<In, Out>& { return self; });
}

//! A stage of samples that has warnings to give.
template <typename Object>
py::class_<Warned<Object>> warned_stage_class(py::module_& module, const char* name)
{
    return with_stage_methods<Sample>(
        warned_class<Object>(module, name),
        [](Warned<Object>& self) -> Object& { return *self.object; });
}

} // namespace gr::deepspace
