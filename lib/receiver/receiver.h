// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"
#include "core/stage.h"
#include "receiver/status.h"
#include <gnuradio/deepspace/modulation.h>

//! The stages between samples and symbols. Each throws ArgumentError.
namespace gr::deepspace {

//! Brings a residual carrier to the real axis.
StagePtr<Sample, Sample>
carrier_stage(const Signal& signal, const Loops& loops, StatusListener report);

//! What that stage gives, or a BPSK signal, to whole symbols.
StagePtr<Sample, float>
symbol_stage(const Signal& signal, const Loops& loops, StatusListener report);

//! Symbols, or for bi-phase their halves, to a signal with a power of 1.
StagePtr<float, Sample> modulator_stage(const Signal& signal);

} // namespace gr::deepspace
