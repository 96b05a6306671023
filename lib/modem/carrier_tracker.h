// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/binary_signal.h"
#include "modem/data_detector.h"
#include "modem/loop.h"
#include "modem/oscillator.h"
#include "modem/spike_avoidance.h"
#include "modem/status.h"
#include "modem/widening.h"

#include <vector>

namespace gr::deepspace {

//! Ranks a line among those that carry the same data. At the edge of the band it counts
//! half, since two harmonics that fold together there can be as strong as their carrier.
inline double prominence(double power, double frequency)
{
    return power * (1 - std::abs(std::remainder(frequency, 1.0)));
}

//! A phase-locked loop of the second or third order on a residual carrier, which it
//! brings to the real axis. The DSN's receiver tracks with such a loop (810-005, module
//! 212, section 3.2.1). The phase detector is the quadrature arm, and the lock detector
//! is the mean of the in-phase arm.
class CarrierTracker
{
public:
    using Item = Sample;
    static constexpr bool keeps_samples = true;

    //! The estimates of a search, in units of cycles and samples.
    struct Start {
        double position;
        double phase;
        double frequency;
        double drift;
        double amplitude;
        //! The carrier's power over the noise in a bandwidth of one cycle per sample.
        double cn0;
        double window;
        //! The line's width, if phase noise has spread it over many bins.
        double width = 0;
    };

    //! The loop is open until start() is called.
    CarrierTracker(const BinarySignal& signal, const Loops& loops, double rate);
    //! \p window holds the samples that were searched, with the drift removed.
    void start(const Start& found, const std::vector<Sample>& window);
    //! Returns the widest bandwidth with which it acquires, in cycles per sample.
    double widest_bandwidth() const;

    void set_loops(const Loops& loops);

    double position() const { return static_cast<double>(d_position); }
    static double step() { return 1; }
    static double margin() { return 0; }
    double span() const;
    bool is_settled() const;
    //! Returns the carrier's frequency, in cycles per sample.
    double frequency() const { return d_loop.frequency; }
    double prominence() const
    {
        return deepspace::prominence(d_amplitude * d_amplitude, frequency());
    }
    const DataDetector& detector() const { return d_detector; }
    DataDetector& detector() { return d_detector; }
    //! Its line is too near 0 Hz for the spike's fit, so this level is taken off instead.
    void begin_near(const Spike& spike, Sample level);
    //! Whether its line may well be the spike, or a sideband of what seems to be that.
    bool is_doubtful() const { return d_is_doubtful; }
    void doubt() { d_is_doubtful = true; }

    //! Tracks one interval, or less if that reaches \p until. The lock is tested once in
    //! each interval.
    TrackedInterval run(const std::vector<Sample>& samples,
                        double until,
                        std::vector<Sample>& out,
                        const SpikeView& spike);
    void shift(double samples) { d_position += to_count(samples); }
    //! Reverses the direction of time, to run on the samples before \p end from last to
    //! first.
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
    double usual_bandwidth() const;
    double widened_bandwidth() const;
    double bandwidth() const { return std::max(usual_bandwidth(), widened_bandwidth()); }
    std::complex<double> derotate(const Sample* samples, size_t count, Sample* out) const;
    //! Returns the sum of the phase errors in radians, delayed by half a symbol.
    double aided_error(const Sample* turned, size_t count, Sums& sums);
    bool test_lock(const Sums& sums, double block);

    std::shared_ptr<const Oscillator> d_oscillator = Oscillator::sine();
    double d_rate;
    int d_order;
    // Bandwidths are in cycles per sample.
    std::optional<double> d_given;
    double d_ceiling;
    //! The most to which phase noise may widen the loop.
    double d_widest;
    Widening d_widening;
    DataDetector d_detector;
    SpikeAvoidance d_avoidance;
    bool d_is_doubtful = false;
    double d_least_span;

    //! The state of the loop at the start of the next sample.
    Loop d_loop;
    int64_t d_position = 0;
    double d_sense = 1;
    double d_age = 1;
    double d_amplitude = 1;
    //! The variance of the noise in one arm of a sample.
    double d_noise = 0;
    double d_cn0 = 0;
    //! The intervals in a row that had no lock.
    int d_failures;

    //! The samples of the last symbol period. They are kept only where NRZ data lies
    //! directly on the carrier.
    std::vector<Sample> d_recent;
    double d_data_amplitude = 0;
};

} // namespace gr::deepspace
