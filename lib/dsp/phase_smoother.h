// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The best estimate of a phase that wanders, from noisy measurements of it or of its
// frequency. The state is the phase, the frequency and the drift. The smoother is the
// square-root information form in Bierman, "Factorization Methods for Discrete Sequential
// Estimation", which needs no prior and loses no precision on a strong carrier.

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::deepspace {

//! The variances that the phase and the drift gain in a unit of time, as random walks.
struct Wander {
    double of_phase = 0;
    double of_drift = 0;
};

struct PhaseSeries {
    size_t size = 0;
    //! They do not fall.
    const double* times = nullptr;
    const double* values = nullptr;
    //! The reciprocal of each value's variance. Zero marks a time with no measurement.
    const double* weights = nullptr;
    //! The variance of a step that the phase may make just before each time.
    const double* steps = nullptr;
    //! The values are frequencies, and not phases.
    bool is_frequency = false;
};

struct SmoothedPhase {
    std::vector<double> phases;
    std::vector<double> frequencies;
    //! The step just before each time that would fit the values best, and its variance.
    std::vector<double> steps;
    std::vector<double> step_variances;
    //! For each mark: the variance of its phase, and of the change to the next mark.
    std::vector<double> variances;
    std::vector<double> change_variances;
};

//! The logarithm of the likelihood of each wander, but for a constant.
std::vector<double> wander_likelihoods(const PhaseSeries& series,
                                       const std::vector<Wander>& wanders);

//! \p marks are rising places in the series.
SmoothedPhase
smooth_phase(const PhaseSeries& series, Wander wander, const std::vector<size_t>& marks);

} // namespace gr::deepspace
