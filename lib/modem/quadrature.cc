// SPDX-License-Identifier: GPL-3.0-or-later
// The modulations that put symbols on both rails of a suppressed carrier. CCSDS 401.0
// defines them.

#include "modem/modulations.h"
#include "modem/rail_modulator.h"
#include "modem/rail_search.h"
#include "modem/tracking.h"
#include "modem/turn_detector.h"

namespace gr::deepspace {
namespace {

class Quadrature final : public ModulationScheme
{
public:
    Quadrature(std::string_view name,
               std::string_view summary,
               Rails rails,
               std::string_view pulse_key)
        : ModulationScheme(
              { name, summary, false, false, 2, rails == Rails::staggered, pulse_key })
    {
    }

    double half_width(const Signal& signal) const override
    {
        const double lobe = traits.pulse_key == "bt" ? 1.5
                            : signal.rolloff         ? (1 + *signal.rolloff) / 2
                                                     : 1;
        return lobe * signal.symbol_rate.value_or(0) / 2;
    }

    StagePtr<float, Sample> modulator(const Signal& signal) const override
    {
        return make_rail_modulator(on_rails(signal));
    }

    StagePtr<Sample, float> demodulator(const Signal& signal,
                                        const Loops& loops,
                                        const StatusListener& report) const override
    {
        StagePtr<Sample, float> rails =
            std::make_unique<Tracking<RailSearch>>(on_rails(signal), loops, report);
        if (signal.precoded) {
            return rails;
        }
        return chain<Sample, float, float>(std::move(rails),
                                           std::make_unique<TurnDetector>());
    }

private:
    RailSignal on_rails(const Signal& signal) const
    {
        constexpr double deep_space_bt = 0.5;
        RailSignal made{ signal,
                         traits.is_staggered ? Rails::staggered : Rails::aligned };
        made.bt = traits.pulse_key == "bt"
                      ? std::optional(signal.bt.value_or(deep_space_bt))
                      : std::nullopt;
        return made;
    }
};

} // namespace

const ModulationScheme& qpsk_scheme()
{
    static const Quadrature scheme(
        "qpsk", "pairs of symbols are on I and Q", Rails::aligned, "rolloff");
    return scheme;
}

const ModulationScheme& oqpsk_scheme()
{
    static const Quadrature scheme(
        "oqpsk", "Q is half a pair late", Rails::staggered, "rolloff");
    return scheme;
}

const ModulationScheme& gmsk_scheme()
{
    static const Quadrature scheme(
        "gmsk", "symbols turn the phase smoothly", Rails::staggered, "bt");
    return scheme;
}

} // namespace gr::deepspace
