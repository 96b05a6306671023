// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/time.h>

#include <array>
#include <vector>

namespace gr::deepspace {

//! Sky frequency against time, as a polynomial between each two rows of a table.
struct Predicts {
    //! For messages.
    std::string name;
    //! A whole second, from which the knots count.
    Time origin;
    //! If false the knots are times of day, and the stream gives the date.
    bool dated = true;
    //! Hz, added to every piece.
    double base = 0;
    //! Seconds, ascending; one more than there are pieces.
    std::vector<double> knots;
    //! Hz in rising powers of the share of the way from one knot to the next.
    std::vector<std::array<double, 6>> pieces;
};

} // namespace gr::deepspace
