// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame.h"
#include "pipeline/stage.h"

//! The stages that a link needs, joined. Each throws ArgumentError.
namespace gr::deepspace {

StagePtr<float, uint8_t> make_viterbi_stage(const Convolution& code,
                                            std::optional<double> symbol_rate);
StagePtr<float, uint8_t> symbols_to_bits(const Coding& coding);
StagePtr<uint8_t, Frame> bits_to_frames(const Coding& coding);
StagePtr<float, Frame> symbols_to_frames(const Coding& coding);

} // namespace gr::deepspace
