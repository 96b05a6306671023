// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"
#include "modem/status.h"
#include "pipeline/stage.h"
#include <gnuradio/deepspace/modulation.h>

namespace gr::deepspace {

//! The shares of the total power that are in the residual carrier and in usable data.
struct PowerSplit {
    double carrier = 0;
    double data = 1;
};

/*!
 * All that the receiver, the transmitter, the simulator and the link budget know of one
 * modulation. The functions that make a stage throw ArgumentError if the signal does not
 * fit.
 *
 * A demodulator may give its symbols in either polarity, and two rails in any rotation
 * and sense, since the decoder finds those. It must resolve any other ambiguity itself.
 */
class ModulationScheme
{
public:
    struct Traits {
        //! The value of the link key `modulation`.
        std::string_view name;
        //! A few words for the help.
        std::string_view summary;
        bool has_residual_carrier = false;
        bool has_subcarrier = false;
        //! 2 if the symbols go in turn on I and on Q.
        int rails = 1;
        bool is_staggered = false;
        //! The link key that shapes its pulses, if there is one.
        std::string_view pulse_key{};
    };

    explicit ModulationScheme(const Traits& given) : traits(given) {}
    virtual ~ModulationScheme() = default;

    virtual PowerSplit power_split(const Signal& /*signal*/) const { return {}; }
    //! Returns the hertz from the carrier to the end of the data's main lobe.
    virtual double half_width(const Signal& signal) const;

    //! Turns symbols, or for bi-phase their halves, into a signal with a power of 1.
    virtual StagePtr<float, Sample> modulator(const Signal& signal) const = 0;
    //! Finds a residual carrier, and brings it to the real axis.
    virtual StagePtr<Sample, Sample> carrier_tracker(const Signal& signal,
                                                     const Loops& loops,
                                                     const StatusListener& report) const;
    //! Turns samples into soft symbols. With a residual carrier it follows
    //! carrier_tracker().
    virtual StagePtr<Sample, float> demodulator(const Signal& signal,
                                                const Loops& loops,
                                                const StatusListener& report) const = 0;

    const Traits traits;
};

const std::vector<const ModulationScheme*>& all_modulations();

//! Throws ArgumentError if no modulation has the signal's name.
const ModulationScheme& scheme_of(const Signal& signal);

//! Returns the symbol rate and any others.
std::vector<double> symbol_rates(const Signal& signal);

//! Makes the modulation's demodulator, for whichever of the symbol rates is in use.
StagePtr<Sample, float>
make_demodulator(const Signal& signal, const Loops& loops, const StatusListener& report);

} // namespace gr::deepspace
