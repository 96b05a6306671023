// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/stage.h"

#include <deque>

namespace gr::deepspace {

//! Whether a tagged rate is a measurement of a nominal one.
bool is_near_rate(double tagged, double nominal);

//! Gives the time of the input items that a stage still holds, and marks the output that
//! is made from them.
class Timebase
{
public:
    //! \p rate serves where no mark tells one near it: decimators leave `rx_rate` stale.
    explicit Timebase(std::optional<double> rate = {});

    void mark(int64_t index, const Marks& marks);
    //! Returns the time of the start of an item, or of a place within it.
    std::optional<Time> time(int64_t index, double within = 0) const;
    //! Returns the rate at an item, if it is known.
    std::optional<double> rate(int64_t index) const
    {
        return anchor(index).rate != 0 ? std::optional(anchor(index).rate) : std::nullopt;
    }
    //! Keeps only what the items from \p index on need.
    void forget(int64_t index);

    //! Items of output that begin at `first + within + k·step` of the input.
    struct Span {
        int64_t first;
        double within;
        double step;
        size_t count;
    };
    //! Adds marks to a span of output, which begins at \p place, wherever the input had
    //! marks.
    void stamp(const Span& span, size_t place, PlacedMarks& out);
    //! Makes the next item of output get marks, since it does not follow on from the
    //! last.
    void restamp() { d_restamp = true; }

private:
    struct Anchor {
        int64_t index = 0;
        std::optional<Time> time;
        double rate = 0;
        int64_t gap = 0;
        bool stamped = false;
    };

    const Anchor& anchor(int64_t index) const;

    double d_nominal;
    std::deque<Anchor> d_anchors;
    bool d_restamp = false;
};

} // namespace gr::deepspace
