// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/search_band.h"
#include "receiver/symbol_tracker.h"

namespace gr::deepspace {

//! Finds the data's carrier and clock, from the lines in its square.
class SymbolSearch
{
public:
    using Tracker = SymbolTracker;

    //! Throws ArgumentError.
    SymbolSearch(const Signal& signal, const Loops& loops, double rate);

    const Tracker& idle() const { return d_idle; }
    const std::vector<size_t>& windows() const { return d_windows; }
    std::optional<Tracker> find(const Sample* samples, size_t size, bool last);

private:
    double rough_frequency(const Sample* samples, size_t size) const;
    std::vector<Sample> filtered(size_t symbols, size_t phases) const;
    bool find_carrier(const Sample* samples, size_t size, Tracker::Start& start);
    bool find_clock(size_t symbols, Tracker::Start& start) const;

    Signal d_signal;
    //! Samples a symbol.
    double d_step;
    //! Where the data's carrier may be.
    SearchBand d_band;
    Tracker d_idle;
    Integrator d_integrator;
    std::vector<size_t> d_windows;
};

} // namespace gr::deepspace
