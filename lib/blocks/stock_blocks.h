// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/flowgraph.h"

#include <functional>
#include <optional>

namespace gr::deepspace {

//! What one or more blocks do to a signal, and do not write into its tags.
struct Effect {
    //! The items that come out for each that goes in.
    double ratio = 1;
    //! Items of output by which the signal comes late, and by which its tags are moved.
    double delay = 0;
    double tag_delay = 0;
    //! Cycles for each item of output by which the signal is moved up in frequency.
    double shift = 0;
    //! The most by which `shift` may be off, because a block keeps it in single
    //! precision.
    double shift_error = 0;
    //! For a decimating filter, the middle of the band that it passes, in the same unit.
    //! It may lie beyond the output's band, into which it is then aliased.
    std::optional<double> passband;
    //! Items of output over which filters spread one of input.
    double spread = 0;
    //! Items of output by which a tag may be off its place, since it lies on a whole
    //! item.
    double tag_error = 0;
};

//! A block through which a stream passes. Its functions need the block to be alive.
struct Passage {
    std::string name;
    //! If false, it may do more to the time or the frequency than `effect` says.
    bool is_known = true;
    //! It turns the spectrum round, which is taken to undo an earlier inversion.
    bool mirrors = false;
    //! The input that carries the stream's tags. By default, any may.
    std::optional<int> input;
    std::function<Effect()> effect;
    //! Is quick, and gives another number when a slider has changed the effect.
    std::function<double()> setting;
    std::weak_ptr<gr::block> block;
    //! The block whose count of items tells where such a change took effect.
    std::weak_ptr<gr::block> changer;
};

//! Asks a block what it does. Call it from start(), before any block has worked.
Passage passage_through(const Port& port);

} // namespace gr::deepspace
