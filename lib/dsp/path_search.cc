// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/path_search.h"

#include "core/fourier.h"
#include "core/mix.h"
#include "dsp/path_kernel.h"

#include <algorithm>
#include <cmath>

namespace gr::deepspace {

PathSearch::PathSearch(size_t length,
                       const std::vector<bool>& may_begin,
                       int reach,
                       float threshold,
                       size_t depth)
    : _bins(may_begin.size()),
      _reach(reach),
      _margin(2 * static_cast<size_t>(reach) + 2),
      _threshold(threshold),
      _depth(depth),
      _chirps((static_cast<size_t>(reach) + 1) * length, 1),
      _padded(2 * length),
      _spectrum(2 * length),
      _closed(_bins, PathStep::impossible),
      _gains(_bins),
      _scores((2 * static_cast<size_t>(reach) + 3) * (_bins + 2 * _margin),
              PathStep::impossible),
      _next(_scores)
{
    for (const bool may : may_begin) {
        _open.push_back(may ? -threshold : PathStep::impossible);
    }
    const auto size = static_cast<double>(length);
    for (int spectrum = 0; spectrum <= reach; ++spectrum) {
        // The half cycle in each sample moves zero to the middle of the spectrum.
        const double drift =
            std::min<double>(2 * spectrum + 0.5 - reach, reach) / size / size;
        Sample* chirp = &_chirps[static_cast<size_t>(spectrum) * length];
        mix(chirp, length, { 0, 0.5 - drift * (size - 1) / 2, drift / 2, 0 }, chirp);
    }
}

float* PathSearch::row(std::vector<float>& scores, int drift) const
{
    const int place = drift + _reach + 1;
    return &scores[static_cast<size_t>(place) * (_bins + 2 * _margin) + _margin];
}

float PathSearch::gain(float power)
{
    // This is close to ln I0(2·sqrt(4·power)) - 4, for a signal-to-noise ratio of 4.
    return 3.7F * std::sqrt(power + 0.15F) - 5.46F;
}

void PathSearch::find_gains(const Sample* frame, size_t spectrum, const float* scales)
{
    // VOLK's product may go through ORC, which leaves the processor flushing subnormal
    // numbers.
    const auto* in = reinterpret_cast<const float*>(frame);
    const auto* chirp = reinterpret_cast<const float*>(&_chirps[spectrum * length()]);
    auto* out = reinterpret_cast<float*>(_padded.data());
    for (size_t k = 0, end = 2 * length(); k < end; k += 2) {
        out[k] = in[k] * chirp[k] - in[k + 1] * chirp[k + 1];
        out[k + 1] = in[k] * chirp[k + 1] + in[k + 1] * chirp[k];
    }
    transform(_padded, _spectrum);
    const auto* parts = reinterpret_cast<const float*>(&_spectrum[length() - _bins / 2]);
    float* gains = _gains.data();
    for (size_t bin = 0, bins = _bins; bin < bins; ++bin) {
        const float real = parts[2 * bin];
        const float imaginary = parts[2 * bin + 1];
        gains[bin] = gain((real * real + imaginary * imaginary) * scales[bin]);
    }
}

void PathSearch::push(const Sample* samples, const float* scales)
{
    Frame frame;
    if (!_spare.empty()) {
        frame.moves = std::move(_spare.back());
        _spare.pop_back();
    }
    frame.moves.resize((2 * static_cast<size_t>(_reach) + 1) * _bins);
    // While a path goes on gaining, no other begins, and any that falls far behind ends.
    // So the search stays with one of two carriers.
    const bool is_gaining = _highest > 0;
    PathStep step{ {},
                   _gains.data(),
                   is_gaining ? _closed.data() : _open.data(),
                   -std::max(_highest, 0.0F),
                   is_gaining ? -2 * _threshold : PathStep::impossible,
                   _bins };
    _highest = PathStep::impossible;
    for (int drift = -_reach; drift <= _reach; ++drift) {
        const int offset = drift + _reach;
        const auto place = static_cast<size_t>(offset);
        if (place % 2 == 0) {
            find_gains(samples, place / 2, scales);
        }
        for (int way = 0; way < 3; ++way) {
            const int before = drift + way - 1;
            step.sources.at(way) = row(_scores, before) - (before + drift);
        }
        const float highest =
            step_paths(step, row(_next, drift), &frame.moves[place * _bins]);
        if (highest > _highest) {
            _highest = highest;
            _best.drift = drift;
        }
    }
    std::swap(_scores, _next);
    const float* best = row(_scores, _best.drift);
    const auto bin = static_cast<size_t>(std::find(best, best + _bins, _highest) - best);
    _best.bin = bin < _bins ? static_cast<int32_t>(bin) : -1;
    frame.record = _highest > 0 ? _best : PathPoint{};
    _frames.push_back(std::move(frame));
    if (_frames.size() >= _depth) {
        // The best state may be that of a path which has not yet gained enough.
        decide(_depth / 2, _highest > -_threshold / 2 ? _best : PathPoint{});
        if (_highest > 0 && _best.bin >= 0) {
            keep_near(_best.bin);
        }
    }
}

//! Another carrier must not take over a path whose earlier part has been decided.
void PathSearch::keep_near(int32_t bin)
{
    const auto low = static_cast<size_t>(std::max(bin - 8, 0));
    const size_t high = std::min(static_cast<size_t>(bin) + 9, _bins);
    for (int drift = -_reach; drift <= _reach; ++drift) {
        float* scores = row(_scores, drift);
        std::fill(scores, scores + low, PathStep::impossible);
        std::fill(scores + high, scores + _bins, PathStep::impossible);
    }
}

void PathSearch::decide(size_t count, PathPoint last)
{
    const size_t first = _decided.size();
    _decided.resize(first + count);
    PathPoint point = last;
    for (size_t at = _frames.size(); at-- > 0;) {
        const Frame& frame = _frames[at];
        point = point.bin < 0 ? frame.record : point;
        if (point.bin < 0) {
            continue;
        }
        const int place = point.drift + _reach;
        const int move = frame.moves[static_cast<size_t>(place) * _bins +
                                     static_cast<size_t>(point.bin)];
        if (at < count) {
            _decided[first + at] = { point.bin, point.drift, move == PathStep::entered };
        }
        const int before = point.drift + move / 3 - 1;
        const int bin = point.bin - (before + point.drift) + move % 3 - 1;
        const bool goes_on = move != PathStep::entered && std::abs(before) <= _reach &&
                             bin < static_cast<int>(_bins);
        point = goes_on ? PathPoint{ bin, before } : PathPoint{};
    }
    for (size_t at = 0; at < count; ++at) {
        _spare.push_back(std::move(_frames.front().moves));
        _frames.pop_front();
    }
}

std::vector<PathPoint> PathSearch::finish()
{
    decide(_frames.size(), {});
    _spare.clear();
    return std::move(_decided);
}

} // namespace gr::deepspace
