// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/receiver.h"
#include "core/checks.h"
#include "receiver/block_sums.h"
#include "receiver/carrier_search.h"
#include "receiver/symbol_search.h"
#include "receiver/tracking.h"

namespace gr::deepspace {

StagePtr<Sample, Sample>
carrier_stage(const Signal& signal, const Loops& loops, StatusListener report)
{
    if (signal.modulation == Modulation::bpsk) {
        throw ArgumentError("the modulation is bpsk, which leaves no carrier to track");
    }
    return std::make_unique<Tracking<CarrierSearch>>(signal, loops, std::move(report));
}

StagePtr<Sample, float>
symbol_stage(const Signal& signal, const Loops& loops, StatusListener report)
{
    if (signal.modulation == Modulation::bpsk) {
        return std::make_unique<Tracking<SymbolSearch>>(signal, loops, std::move(report));
    }
    if (signal.sample_rate) {
        require_fit(signal, checked_rate(*signal.sample_rate));
    }
    Signal summed = signal;
    summed.sample_rate = summed.carrier_offset = std::nullopt;
    Loops data_loops = loops;
    data_loops.carrier_bandwidth = std::nullopt;
    return std::make_unique<BlockSums>(
        signal,
        std::make_unique<Tracking<SymbolSearch>>(summed, data_loops, std::move(report)));
}

} // namespace gr::deepspace
