// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/time.h>

#include <array>
#include <limits>

namespace gr::deepspace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

/*!
 * What the receiver removed: lo·t + turns + c0 + c1·τ + c2·τ² + c3·τ³ cycles, with
 * τ = t - epoch. `lo` is whole hertz. What a file does not tell is NaN.
 */
struct Downconversion {
    Time epoch;
    double lo = 0;
    double turns = 0;
    std::array<double, 4> phase{};

    //! A constant frequency, with zero phase at \p epoch.
    static Downconversion fixed(double frequency, const Time& epoch);

    //! The polynomial's own frequency, \p tau seconds after the epoch.
    double offset_at(double tau) const
    {
        return phase[1] + tau * (2 * phase[2] + tau * 3 * phase[3]);
    }
    //! The sky frequency that lands on 0 Hz.
    double frequency_at(const Time& time) const { return lo + offset_at(time - epoch); }

    //! The whole phase, less its whole cycles.
    double phase_at(const Time& time) const;
    //! The same function of time, expanded about another epoch.
    Downconversion about(const Time& other) const;

    //! Adds cycles to the phase, keeping whole turns apart from the fraction.
    void add_phase(long double cycles);

    //! Adds a tone whose phase is zero at \p origin, a whole second.
    void add_tone(double frequency, const Time& origin);
};

//! Equal in every number, NaN matching NaN.
bool identical(const Downconversion& a, const Downconversion& b);

//! Whether one model can stand for the other between two times.
bool agree(const Downconversion& a,
           const Downconversion& b,
           const Time& from,
           const Time& to);

//! A downconversion model, and the frequency that is known even where its polynomial is
//! NaN.
struct Tuning {
    Downconversion model;
    //! The sky frequency at the epoch, which millisecond-predict RSR files keep.
    double frequency_at_epoch = unknown;

    //! Returns the sky frequency at this time; NaN where it is not known.
    double frequency_at(const Time& time) const;
};

} // namespace gr::deepspace
