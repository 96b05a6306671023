// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/cross_spectra.h"

#include "core/fourier.h"
#include "core/worker_pool.h"
#include "dsp/cross_kernel.h"

#include <algorithm>

namespace gr::deepspace {
namespace {

//! So many samples are mixed at a time, and stay in the first-level cache.
constexpr size_t mixed_samples = 2048;

struct Buffers {
    AlignedSamples frame;
    AlignedSamples mixed;
    AlignedSamples first;
    AlignedSamples second;
};

void spectrum_of(const Sample* samples,
                 const Frames& frames,
                 const Transform& transform,
                 AlignedSamples& frame,
                 AlignedSamples& spectrum)
{
    if (frames.window != nullptr) {
        std::transform(samples,
                       samples + frames.bins,
                       frames.window,
                       frame.begin(),
                       std::multiplies<>());
        samples = frame.data();
    } else if (!Transform::can_take(samples)) {
        std::copy_n(samples, frames.bins, frame.begin());
        samples = frame.data();
    }
    transform(samples, spectrum.data());
}

void add_run(const CrossRun& run,
             const Frames& frames,
             const Transform& transform,
             float* sums)
{
    thread_local Buffers own;
    const size_t bins = frames.bins;
    const size_t hop = frames.window != nullptr ? bins / 2 : bins;
    const size_t part = std::max(mixed_samples, bins);
    for (AlignedSamples* each : { &own.frame, &own.first, &own.second }) {
        each->resize(bins);
    }
    own.mixed.resize(part + bins);
    for (size_t first = 0; first < frames.run_length; first += part) {
        const size_t count = std::min(part, frames.run_length - first);
        mix(run.second + first,
            count + bins - hop,
            about(run.phase, static_cast<int64_t>(first)),
            own.mixed.data());
        for (size_t at = 0; at < count; at += hop) {
            spectrum_of(run.first + first + at, frames, transform, own.frame, own.first);
            spectrum_of(&own.mixed[at], frames, transform, own.frame, own.second);
            add_products(own.first.data(), own.second.data(), bins, sums);
        }
    }
}

WorkerPool& pool()
{
    thread_local WorkerPool workers;
    return workers;
}

} // namespace

void cross_spectra(const std::vector<CrossRun>& runs, const Frames& frames, float* sums)
{
    const Transform transform(frames.bins);
    std::fill_n(sums, 4 * frames.bins * runs.size(), 0.0F);
    pool().run(runs.size(), [&](size_t piece, size_t /*worker*/) {
        add_run(runs[piece], frames, transform, sums + 4 * frames.bins * piece);
    });
}

void bare_transforms(size_t samples, size_t bins)
{
    constexpr size_t piece_samples = 1 << 15;
    const Transform transform(bins);
    pool().run(samples / piece_samples, [&](size_t /*piece*/, size_t /*worker*/) {
        const AlignedSamples frame(bins);
        AlignedSamples spectrum(bins);
        for (size_t at = 0; at < piece_samples; at += bins) {
            transform(frame.data(), spectrum.data());
        }
    });
}

} // namespace gr::deepspace
