// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/carrier_tracker.h"
#include "modem/search_band.h"

namespace gr::deepspace {

//! Acquires a residual carrier from a Hann-windowed periodogram, tried over a grid of
//! frequency drifts. Among the peaks, it takes the one about which the spectrum is most
//! symmetric.
class CarrierSearch
{
public:
    using Settings = BinarySignal;
    using Tracker = CarrierTracker;

    //! Throws ArgumentError.
    CarrierSearch(const BinarySignal& signal, const Loops& loops, double rate);

    const Tracker& idle() const { return d_idle; }
    //! Returns the sizes of the search windows. Short ones tolerate a fast drift, and
    //! long ones find a weak carrier.
    const std::vector<size_t>& windows() const { return d_windows; }
    /*!
     * Returns the lines to try, the first at the back. \p last says that no longer window
     * will follow. A line at 0 Hz may be the carrier, with the others as its sidebands.
     * So it is tried first, and the others are searched for without it.
     */
    std::vector<Tracker>
    find(const Sample* samples, size_t size, bool last, const SpikeView& spike);

    //! Leaves out the line at this frequency, up to the end of the next longest window.
    void pass_over(double frequency);
    void reconsider() { d_passed_over.clear(); }

private:
    std::optional<Tracker>
    find_drifting(const Sample* samples, size_t size, bool last) const;
    std::optional<Tracker> find_near_zero(const Sample* samples,
                                          size_t size,
                                          const Spike& spike,
                                          Sample level) const;
    bool may_take(double bin, size_t size) const;
    bool is_passed_over(double bin, size_t size) const;
    std::optional<Tracker>
    find_at(const std::vector<Sample>& window, double drift, bool last) const;
    double likeliest_drift(const Sample* samples, size_t size) const;

    //! The fastest drift that is searched, in cycles per sample squared.
    double d_fastest_drift;
    bool d_has_data;
    SearchBand d_band;
    //! Lines that are nearer to 0 Hz than this are left out.
    double d_notch = 0;
    Tracker d_idle;
    std::vector<size_t> d_windows;
    std::vector<double> d_passed_over;
};

} // namespace gr::deepspace
