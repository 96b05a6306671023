// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/time.h>

#include <optional>

namespace gr::deepspace {

//! PCM/PM, PCM/PSK/PM, and BPSK with no carrier left.
enum class Modulation { direct, subcarrier, bpsk };

//! How symbols lie on a carrier. Frequencies are in Hz.
struct Signal {
    Modulation modulation = Modulation::direct;
    //! Before any bi-phase split. A carrier can be tracked without it.
    std::optional<double> symbol_rate;
    bool biphase = false;
    double subcarrier = 0;
    bool square = false;
    //! The peak, in radians. Only a transmitter needs it.
    double index = 1.2;
    //! With neither of these two, the whole band is searched.
    std::optional<double> carrier_offset;
    std::optional<double> carrier_range;
    //! In place of `rx_rate`.
    std::optional<double> sample_rate;
};

//! One-sided noise bandwidths in Hz. Those not given follow the strength of the signal.
struct Loops {
    std::optional<double> carrier;
    int carrier_order = 3;
    std::optional<double> subcarrier;
    std::optional<double> symbol;
};

} // namespace gr::deepspace
