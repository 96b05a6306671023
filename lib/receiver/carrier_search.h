// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/band.h"
#include "receiver/carrier_tracker.h"

namespace gr::deepspace {

//! Finds a residual carrier by FFT: the line about which the spectrum is most symmetric.
class CarrierSearch
{
public:
    using Tracker = CarrierTracker;

    //! Throws ArgumentError.
    CarrierSearch(const Signal& signal, const Loops& loops, double rate);

    const Tracker& idle() const { return d_idle; }
    //! Short ones bear a fast drift, and long ones find a weak carrier.
    const std::vector<size_t>& windows() const { return d_windows; }
    std::optional<Tracker> find(const Sample* samples, size_t size) const;

private:
    Band d_band;
    Tracker d_idle;
    std::vector<size_t> d_windows;
};

} // namespace gr::deepspace
