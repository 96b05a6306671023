// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"
#include "modem/rails.h"
#include "pipeline/stage.h"

namespace gr::deepspace {

//! Makes a transmitter of QPSK, OQPSK, GMSK or shaped BPSK. Its first sample is
//! at the start of the first symbol. Throws ArgumentError.
StagePtr<float, Sample> make_rail_modulator(const RailSignal& signal);

} // namespace gr::deepspace
