// SPDX-License-Identifier: GPL-3.0-or-later

#include "modem/modulations.h"
#include "core/text.h"
#include "modem/rate_choice.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace {

const ModulationScheme& pcm_pm_scheme();
const ModulationScheme& pcm_psk_pm_scheme();
const ModulationScheme& bpsk_scheme();
const ModulationScheme& qpsk_scheme();
const ModulationScheme& oqpsk_scheme();
const ModulationScheme& gmsk_scheme();

const std::vector<const ModulationScheme*>& all_modulations()
{
    static const std::vector<const ModulationScheme*> schemes{
        &pcm_pm_scheme(), &pcm_psk_pm_scheme(), &bpsk_scheme(),
        &qpsk_scheme(),   &oqpsk_scheme(),      &gmsk_scheme(),
    };
    return schemes;
}

const ModulationScheme& scheme_of(const Signal& signal)
{
    for (const ModulationScheme* scheme : all_modulations()) {
        if (scheme->traits.name == signal.modulation.name) {
            return *scheme;
        }
    }
    throw ArgumentError(
        fmt::format("{} is not a modulation", quoted(signal.modulation.name)));
}

double ModulationScheme::half_width(const Signal& signal) const
{
    return signal.subcarrier + signal.symbol_rate.value_or(0) * (signal.biphase ? 2 : 1);
}

StagePtr<Sample, Sample>
ModulationScheme::carrier_tracker(const Signal& /*signal*/,
                                  const Loops& /*loops*/,
                                  const StatusListener& /*report*/) const
{
    throw ArgumentError(fmt::format(
        "the modulation is {}, which leaves no carrier to track", traits.name));
}

std::vector<double> symbol_rates(const Signal& signal)
{
    std::vector<double> rates = signal.other_symbol_rates;
    if (signal.symbol_rate) {
        rates.insert(rates.begin(), *signal.symbol_rate);
    }
    return rates;
}

StagePtr<Sample, float>
make_demodulator(const Signal& signal, const Loops& loops, const StatusListener& report)
{
    const ModulationScheme& scheme = scheme_of(signal);
    if (signal.other_symbol_rates.empty()) {
        return scheme.demodulator(signal, loops, report);
    }
    const auto make = [&](double rate, const StatusListener& listener) {
        Signal single = signal;
        single.symbol_rate = rate;
        single.other_symbol_rates.clear();
        return scheme.demodulator(single, loops, listener);
    };
    const double cell_symbols = signal.threshold_es_n0_db < -4 ? 4096 : 256;
    return std::make_unique<RateChoice>(symbol_rates(signal), cell_symbols, make, report);
}

} // namespace gr::deepspace
