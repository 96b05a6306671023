// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A Viterbi search for a tone through a series of spectra. A state is a bin and a drift,
// or no tone at all. Bins are half of a frame's resolution apart, and a step of drift
// moves the tone by two bins in a frame.

#include "core/record.h"

#include <cstdint>
#include <deque>
#include <vector>

namespace gr::deepspace {

struct PathPoint {
    //! It is -1 where there is no tone.
    int32_t bin = -1;
    int32_t drift = 0;
    //! A path begins here.
    bool is_first = false;
};

class PathSearch
{
public:
    /*!
     * Frames have \p length samples, and the bins lie evenly about zero. Drifts run from
     * -\p reach to \p reach, and each two of them share a spectrum. A path may begin
     * where \p may_begin is set, and must gain \p threshold. A frame is decided once \p
     * depth frames have followed it, or half as many at the least.
     */
    PathSearch(size_t length,
               const std::vector<bool>& may_begin,
               int reach,
               float threshold,
               size_t depth);

    size_t length() const { return _padded.size() / 2; }
    size_t bins() const { return _bins; }

    //! Takes a frame, and what scales each bin's power so that noise has a mean of 1.
    void push(const Sample* samples, const float* scales);
    //! Decides all the frames, and returns a point for each.
    std::vector<PathPoint> finish();

    //! The logarithm of the likelihood ratio of a tone, from a bin's scaled power. In
    //! noise the ratio has a mean of at most 1, and that bounds the rate of false paths.
    static float gain(float power);

private:
    struct Frame {
        std::vector<uint8_t> moves;
        //! The state with the highest score, if no path that ended earlier did better.
        PathPoint record;
    };

    float* row(std::vector<float>& scores, int drift) const;
    void find_gains(const Sample* frame, size_t spectrum, const float* scales);
    void keep_near(int32_t bin);
    void decide(size_t count, PathPoint last);

    size_t _bins;
    int _reach;
    size_t _margin;
    float _threshold;
    size_t _depth;
    std::vector<Sample> _chirps, _padded, _spectrum;
    std::vector<float> _open, _closed, _gains, _scores, _next;
    //! Scores count from that of the best path which has ended.
    float _highest = 0;
    PathPoint _best;
    std::deque<Frame> _frames;
    std::vector<std::vector<uint8_t>> _spare;
    std::vector<PathPoint> _decided;
};

} // namespace gr::deepspace
