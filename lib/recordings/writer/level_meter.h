// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"
#include "pipeline/marks.h"

namespace gr::deepspace {

//! Holds back the start of a stream until its level is known.
class LevelMeter
{
public:
    struct Piece {
        std::optional<Marks> marks;
        std::vector<Sample> samples;
    };

    //! How many of the first samples are zero or not finite, and so tell nothing.
    static size_t silence(const Sample* samples, size_t count);

    void hold(const Marks* marks, const Sample* samples, size_t count);
    //! How many more samples it wants at this rate.
    size_t wanted(Rate rate) const;
    const std::vector<Piece>& pieces() const { return d_pieces; }
    //! The gain at which Gaussian noise of the held level loses least at this depth.
    double gain(int bits) const;

private:
    std::vector<Piece> d_pieces;
    size_t d_held = 0;
    size_t d_counted = 0;
    double d_energy = 0;
};

constexpr double least_gain = 1e-15;
constexpr double most_gain = 1e15;

} // namespace gr::deepspace
