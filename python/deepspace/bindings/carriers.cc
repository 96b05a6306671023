// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/mix.h"
#include "dsp/drift_search.h"
#include "dsp/path_search.h"
#include "dsp/phase_smoother.h"
#include "dsp/tone_noise.h"
#include "stages.h"

namespace gr::deepspace {
namespace {

template <typename T>
using Array = py::array_t<T, py::array::c_style>;
using Doubles = Array<double>;

void require(bool is_so, const char* message)
{
    if (!is_so) {
        throw py::value_error(message);
    }
}

size_t extent(const py::array& array, int axis)
{
    return static_cast<size_t>(array.shape(axis));
}

template <typename T>
Array<T> array_of(const std::vector<T>& values)
{
    return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

void add_to_sums(const SampleArray& samples,
                 size_t first,
                 const SamplePhase& phase,
                 size_t block,
                 SampleArray sums)
{
    const size_t count = samples.size();
    require(block > 0 && first + count <= block * sums.size(),
            "the samples do not fit the sums");
    const Sample* in = samples.data();
    Sample* out = sums.mutable_data();
    const py::gil_scoped_release unlocked;
    mix_and_sum(in, first, count, phase, block, out);
}

void add_tone_to(SampleArray samples,
                 size_t block,
                 const Doubles& amplitudes,
                 const Doubles& phases)
{
    const size_t size = samples.size();
    require(size <= block * amplitudes.size() && phases.size() == 4 * amplitudes.size(),
            "each block needs an amplitude and four coefficients");
    add_tone(samples.mutable_data(),
             size,
             block,
             amplitudes.data(),
             reinterpret_cast<const SamplePhase*>(phases.data()));
}

std::vector<std::tuple<size_t, size_t, float>> drift_peaks(const Array<float>& powers,
                                                           const Array<int64_t>& shifts,
                                                           const Array<bool>& allowed,
                                                           size_t radius,
                                                           float least_strength,
                                                           size_t most)
{
    const DriftSearch search{ extent(powers, 0),  extent(powers, 1),
                              extent(allowed, 0), extent(shifts, 0),
                              shifts.data(),      radius,
                              least_strength,     most };
    const auto fits = [&](int64_t shift) {
        return shift >= 0 && shift + search.bins <= search.width;
    };
    require(extent(shifts, 1) == search.segments && shifts.size() > 0 &&
                search.bins > 0 &&
                std::all_of(shifts.data(), shifts.data() + shifts.size(), fits),
            "the shifts and the bins do not fit the powers");
    const py::gil_scoped_release unlocked;
    std::vector<std::tuple<size_t, size_t, float>> found;
    for (const DriftPeak& peak : search.peaks(powers.data(), allowed.data())) {
        found.emplace_back(peak.drift, peak.bin, peak.strength);
    }
    return found;
}

//! With no points, the guess is not aligned first.
py::tuple fit(const SampleArray& samples,
              size_t block,
              const Doubles& weights,
              const Doubles& places,
              std::pair<double, double> guess,
              size_t points,
              double bend)
{
    const BlockedSamples in{
        samples.data(), extent(samples, 0), block, weights.data(), places.data()
    };
    require(block > 0 && in.size > 0 && extent(weights, 0) == in.blocks() &&
                extent(places, 0) == in.blocks(),
            "each block needs a weight and a place");
    const Chirp chirp{ guess.first, guess.second };
    const ToneFit tone =
        fit_tone(in, points > 0 ? align_tone(in, chirp, points, bend) : chirp, bend > 0);
    return py::make_tuple(tone.phase,
                          tone.amplitude,
                          tone.variance,
                          array_of(tone.sums),
                          noise_beside_tone(tone.sums, in.weights, tone.amplitude));
}

ToneNoise noise_of(const Array<std::complex<double>>& sums,
                   const Doubles& weights,
                   double amplitude)
{
    require(sums.size() > 0 && sums.size() == weights.size(), "each sum needs a weight");
    return noise_beside_tone(
        { sums.data(), sums.data() + sums.size() }, weights.data(), amplitude);
}

//! The rows are times, values, weights and steps.
PhaseSeries series_of(const Doubles& rows, bool is_frequency)
{
    require(rows.ndim() == 2 && rows.shape(0) == 4 && rows.shape(1) > 0,
            "a series has four rows");
    return { extent(rows, 1), rows.data(0), rows.data(1),
             rows.data(2),    rows.data(3), is_frequency };
}

Doubles likelihoods(const Doubles& rows, bool is_frequency, const Doubles& pairs)
{
    std::vector<Wander> wanders(extent(pairs, 0));
    for (size_t at = 0; at < wanders.size(); ++at) {
        wanders[at] = { pairs.at(at, 0), pairs.at(at, 1) };
    }
    return array_of(wander_likelihoods(series_of(rows, is_frequency), wanders));
}

py::tuple smooth(const Doubles& rows,
                 bool is_frequency,
                 std::pair<double, double> wander,
                 const Array<size_t>& marks)
{
    const SmoothedPhase out = smooth_phase(series_of(rows, is_frequency),
                                           { wander.first, wander.second },
                                           { marks.data(), marks.data() + marks.size() });
    return py::make_tuple(array_of(out.phases),
                          array_of(out.frequencies),
                          array_of(out.steps),
                          array_of(out.step_variances),
                          array_of(out.variances),
                          array_of(out.change_variances));
}

void push_frames(PathSearch& search,
                 const SampleArray& samples,
                 const Array<float>& scales)
{
    const size_t size = samples.size();
    require(size % search.length() == 0 && extent(scales, 0) == search.bins() &&
                search.bins() <= 2 * search.length(),
            "the samples are not whole frames, or the scales do not fit the bins");
    const py::gil_scoped_release unlocked;
    for (size_t first = 0; first < size; first += search.length()) {
        search.push(samples.data() + first, scales.data());
    }
}

//! The rows are bins, drifts, and whether a path begins.
Array<int32_t> finish_search(PathSearch& search)
{
    const std::vector<PathPoint> points = search.finish();
    Array<int32_t> rows({ size_t{ 3 }, points.size() });
    for (size_t at = 0; at < points.size(); ++at) {
        rows.mutable_at(0, at) = points[at].bin;
        rows.mutable_at(1, at) = points[at].drift;
        rows.mutable_at(2, at) = static_cast<int32_t>(points[at].is_first);
    }
    return rows;
}

} // namespace

void bind_carriers(py::module_& module)
{
    module.def("add_to_sums",
               &add_to_sums,
               py::arg("samples"),
               py::arg("first"),
               py::arg("phase"),
               py::arg("block"),
               py::arg("sums").noconvert());
    module.def("add_tone",
               &add_tone_to,
               py::arg("samples").noconvert(),
               py::arg("block"),
               py::arg("amplitudes"),
               py::arg("phases"));
    module.def("drift_peaks", &drift_peaks);
    py::class_<ToneNoise>(module, "ToneNoise")
        .def_readonly("mean", &ToneNoise::mean)
        .def_readonly("mean_along", &ToneNoise::mean_along)
        .def_readonly("floor", &ToneNoise::floor)
        .def_readonly("along", &ToneNoise::along)
        .def_readonly("across", &ToneNoise::across)
        .def_readonly("near_across", &ToneNoise::near_across)
        .def_readonly("sides", &ToneNoise::sides)
        .def_readonly("skirt", &ToneNoise::skirt)
        .def_readonly("step", &ToneNoise::step)
        .def_readonly("impulse", &ToneNoise::impulse)
        .def_readonly("line_bin", &ToneNoise::line_bin)
        .def_readonly("line", &ToneNoise::line)
        .def_readonly("mirror", &ToneNoise::mirror);
    module.def("fit_tone", &fit);
    module.def("noise_beside_tone", &noise_of);
    module.def("wander_likelihoods", &likelihoods);
    module.def("smooth_phase", &smooth);
    module.def("path_gain", py::vectorize(&PathSearch::gain));
    py::class_<PathSearch>(module, "PathSearch")
        .def(py::init<size_t, const std::vector<bool>&, int, float, size_t>())
        .def("push", &push_frames)
        .def("finish", &finish_search);
}

} // namespace gr::deepspace
