// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/binary_signal.h"
#include "modem/oscillator.h"

namespace gr::deepspace {

//! Tells a residual carrier from a spur. Phase modulation puts its data at right angles
//! to the carrier, while all that lies around a spur is alike in both arms. It looks
//! again now and then, since a spur can capture the loop as the carrier passes it.
class DataDetector
{
public:
    //! A link with no symbol rate is taken to have data always.
    DataDetector(const BinarySignal& signal, double rate);

    //! Takes samples that have a line of this amplitude on the real axis.
    void add(const Sample* samples, size_t count, double amplitude);
    //! Withholds the first verdict for so many samples. Over a shorter time, the data of
    //! a carrier beside the line could seem to be the line's own.
    void wait_for(double samples);
    //! Gives a verdict that has been withheld, since no more samples will come.
    void finish() { d_has_data = d_has_data || d_seems_to_have_data; }
    //! Takes a fainter sign for data, if it fits what was found on another line.
    void compare_with(const DataDetector& other);

    bool has_data() const { return d_has_data; }
    //! Whether it has found data, or has looked for long enough to find the weakest.
    bool has_judged() const { return d_has_data || d_has_waited; }

private:
    //! The energy in each arm.
    struct Evidence {
        std::array<double, 2> energies{};
        double pulses = 0;

        //! Returns the energy of the data in a pulse.
        double excess() const { return (energies[1] - energies[0]) / pulses; }
        bool stands_out(double threshold) const;
    };

    void end_pulse(double amplitude);

    std::shared_ptr<const Oscillator> d_oscillator = Oscillator::sine();
    uint64_t d_step;
    uint64_t d_phase = 0;
    size_t d_pulse_samples;
    double d_enough_pulses;
    double d_withheld_pulses = 0;
    //! The pulses without a sign of data after which it is taken to have gone.
    double d_most_pulses;
    //! The samples that pass before it looks again.
    size_t d_rest;
    bool d_has_data;
    bool d_seems_to_have_data = false;
    bool d_has_waited = false;
    //! The energy in a pulse of the data that was last found.
    double d_excess = 0;

    //! Each arm's sum over this pulse so far, and over the one before.
    std::array<Pair, 2> d_sums{};
    std::array<Pair, 2> d_last_sums{};
    size_t d_summed = 0;
    //! The first soon shows data that has just begun, and the second shows weak data.
    Evidence d_brief;
    Evidence d_long;
};

} // namespace gr::deepspace
