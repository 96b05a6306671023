// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/loop.h"
#include "receiver/oscillator.h"
#include "receiver/status.h"
#include <gnuradio/deepspace/modulation.h>

#include <vector>

namespace gr::deepspace {

//! A phase-locked loop on a residual carrier, which it brings to the real axis.
class CarrierTracker
{
public:
    using Item = Sample;
    static constexpr bool keeps_samples = true;

    //! What a search found, in cycles and samples.
    struct Start {
        double position;
        double phase;
        double frequency;
        double drift;
        double amplitude;
        //! Of the carrier's power to the noise in one cycle a sample.
        double cn0;
        double window;
    };

    //! It runs free until it is started.
    CarrierTracker(const Signal& signal, const Loops& loops, double rate);
    //! \p window is what was searched, without the drift.
    void start(const Start& found, const std::vector<Sample>& window);
    //! The bandwidth that it acquires with at most, in cycles a sample.
    double widest() const;

    double position() const { return static_cast<double>(d_position); }
    static double step() { return 1; }
    static double margin() { return 0; }
    double span() const;
    bool is_settled() const { return narrowing(d_age) <= tracking_bandwidth(); }

    //! One look, or less if it comes to \p until.
    Look run(const std::vector<Sample>& samples, double until, std::vector<Sample>& out);
    void shift(double samples) { d_position += to_count(samples); }
    //! Turns round, to run on the samples before \p end from last to first.
    void reverse(double end);
    //! A carrier's phase has no ambiguity to carry over from an earlier lock.
    void join(const CarrierTracker& /*earlier*/,
              const CarrierTracker& /*back*/,
              Sample* /*items*/,
              size_t /*count*/)
    {
    }

private:
    struct Sums {
        double updates = 0;
        double level = 0;
        double level_squared = 0;
        double changes_squared = 0;
        double data = 0;
    };

    double tracking_bandwidth() const;
    double bandwidth() const;
    std::complex<double> turn(const Sample* samples, size_t count, Sample* out) const;
    //! Returns the sum of the errors in radians, half a symbol late.
    double aided_error(const Sample* turned, size_t count, Sums& sums);
    bool judge(const Sums& sums, double block);

    std::shared_ptr<const Oscillator> d_oscillator = Oscillator::sine();
    double d_rate;
    int d_order;
    // Bandwidths are in cycles a sample.
    std::optional<double> d_given;
    double d_ceiling;
    double d_least_span;

    //! At the start of the next sample.
    Loop d_loop;
    int64_t d_position = 0;
    double d_sense = 1;
    double d_age = 1;
    double d_amplitude = 1;
    //! Its variance in a sample of one arm.
    double d_noise = 0;
    double d_cn0 = 0;
    //! Looks in a row with no lock.
    int d_failures;

    //! The last symbol's worth of samples, where NRZ data lies on the carrier.
    std::vector<Sample> d_recent;
    double d_data_amplitude = 0;
};

} // namespace gr::deepspace
