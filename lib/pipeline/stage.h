// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/marks.h"

#include <cmath>
#include <memory>
#include <utility>

namespace gr::deepspace {

struct Loops;

using PlacedMarks = std::vector<std::pair<size_t, Marks>>;

//! Items that came out of a stage, with the marks of some of them by their place.
template <typename Item>
struct Marked {
    std::vector<Item> items;
    PlacedMarks marks;

    void clear()
    {
        items.clear();
        marks.clear();
    }
};

//! What a stage with any number of outputs makes.
template <typename Item>
using Outputs = std::vector<Marked<Item>>;

//! One step in the work on a stream. How the stream is cut into pushes does not matter.
template <typename In, typename Out, typename Made = Marked<Out>>
class Stage
{
public:
    virtual ~Stage() = default;

    //! Appends to \p out all that these items complete. \p marks are the first one's.
    virtual void push(const In* items, size_t count, const Marks& marks, Made& out) = 0;
    //! Appends what is still held. What is pushed next begins afresh.
    virtual void flush(Made& /*out*/) {}

    //! Returns the items of output for each item of input; 0 until that is known.
    virtual double ratio() const { return 1; }
    //! Returns how many more items of output the input so far will give.
    virtual int64_t owed() const { return 0; }
    //! Changes the bandwidths of any tracking loops. Throws ArgumentError.
    virtual void set_loops(const Loops& /*loops*/) {}

    void push_all(const Marked<In>& in, Made& out)
    {
        push_all(in.items.data(), in.items.size(), in.marks, out);
    }
    void push_all(const In* items, size_t count, const PlacedMarks& placed, Made& out)
    {
        static const Marks none;
        const Marks* marks = &none;
        size_t at = 0;
        for (const auto& [place, following] : placed) {
            if (place > at) {
                push(items + at, place - at, *marks, out);
            }
            at = place;
            marks = &following;
        }
        if (at < count) {
            push(items + at, count - at, *marks, out);
        }
    }
};

template <typename In, typename Out, typename Made = Marked<Out>>
using StagePtr = std::unique_ptr<Stage<In, Out, Made>>;

//! A stage with any number of outputs.
template <typename In, typename Out>
class BranchingStage : public Stage<In, Out, Outputs<Out>>
{
public:
    virtual size_t outputs() const = 0;
    //! These are ratio() and owed() for one of the outputs.
    virtual double ratio_of(size_t output) const = 0;
    virtual int64_t owed_by(size_t output) const = 0;
};

//! Two stages as one.
template <typename In, typename Middle, typename Out>
class Chain final : public Stage<In, Out>
{
public:
    Chain(StagePtr<In, Middle> first, StagePtr<Middle, Out> second)
        : d_first(std::move(first)), d_second(std::move(second))
    {
    }

    void
    push(const In* items, size_t count, const Marks& marks, Marked<Out>& out) override
    {
        d_middle.clear();
        d_first->push(items, count, marks, d_middle);
        d_second->push_all(d_middle, out);
    }

    void flush(Marked<Out>& out) override
    {
        d_middle.clear();
        d_first->flush(d_middle);
        d_second->push_all(d_middle, out);
        d_second->flush(out);
    }

    void set_loops(const Loops& loops) override
    {
        d_first->set_loops(loops);
        d_second->set_loops(loops);
    }

    double ratio() const override { return d_first->ratio() * d_second->ratio(); }
    int64_t owed() const override
    {
        return d_second->owed() +
               std::llround(static_cast<double>(d_first->owed()) * d_second->ratio());
    }

private:
    StagePtr<In, Middle> d_first;
    StagePtr<Middle, Out> d_second;
    Marked<Middle> d_middle;
};

template <typename In, typename Middle, typename Out>
StagePtr<In, Out> chain(StagePtr<In, Middle> first, StagePtr<Middle, Out> second)
{
    return std::make_unique<Chain<In, Middle, Out>>(std::move(first), std::move(second));
}

} // namespace gr::deepspace
