// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::deepspace {

//! One drift's row of a Viterbi search over frequency and drift, from a frame to the
//! next.
struct PathStep {
    //! The earlier scores of the lower drift, this one and the higher one, each placed so
    //! that a bin follows from the same bin, or from one beside it. Those can be read.
    std::array<const float*, 3> sources;
    //! The logarithm of the likelihood ratio in each bin.
    const float* gains;
    //! The score of a path that begins in each bin.
    const float* entries;
    //! This is added to the earlier scores, and those under \p least are then dropped.
    float shift;
    float least;
    size_t bins;

    //! The logarithms of the chances of keeping the drift, and of keeping to the bin.
    static constexpr std::array<float, 3> drift_costs{ -1.6095F, -0.5109F, -1.6095F };
    static constexpr std::array<float, 3> bin_costs{ -1.3863F, -0.6932F, -1.3863F };
    static constexpr float impossible = -1e30F;
    //! Any other move is three times the source, plus 0, 1 or 2 for the bin.
    static constexpr uint8_t entered = 9;
};

//! Writes each bin's score and its move. Returns the highest score.
float step_paths(const PathStep& step, float* scores, uint8_t* moves);

//! The plain reference form, against which every instruction set is tested.
float step_paths_reference(const PathStep& step, float* scores, uint8_t* moves);

} // namespace gr::deepspace
