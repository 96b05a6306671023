// SPDX-License-Identifier: GPL-3.0-or-later

#include "telemetry/decoder.h"
#include "telemetry/frame_synchronizer.h"
#include "telemetry/outer_code.h"
#include "telemetry/viterbi_decoder.h"
#include "telemetry/waveform.h"

namespace gr::deepspace {

StagePtr<float, uint8_t> symbols_to_bits(const Coding& coding)
{
    StagePtr<float, uint8_t> stage;
    if (coding.convolutional) {
        stage =
            std::make_unique<ViterbiDecoder>(*coding.convolutional, coding.symbol_rate);
    } else {
        stage = std::make_unique<Slicer>(coding.symbol_rate);
    }
    if (coding.biphase) {
        stage = chain<float, float>(
            StagePtr<float, float>(std::make_unique<BiphaseDecoder>(coding.symbol_rate)),
            std::move(stage));
    }
    if (coding.differential != Differential::level) {
        stage = chain(std::move(stage),
                      StagePtr<uint8_t, uint8_t>(
                          std::make_unique<NrzDecoder>(coding.differential)));
    }
    return stage;
}

StagePtr<uint8_t, Frame> bits_to_frames(const Coding& coding)
{
    std::optional<double> bit_rate = coding.symbol_rate;
    if (bit_rate && coding.convolutional) {
        *bit_rate /= 2;
    }
    StagePtr<Frame, Frame> outer = std::make_unique<OuterDecoder>(coding.outer);
    return chain(StagePtr<uint8_t, Frame>(
                     std::make_unique<FrameSynchronizer>(coding.framing, bit_rate)),
                 std::move(outer));
}

StagePtr<float, Frame> symbols_to_frames(const Coding& coding)
{
    return chain(symbols_to_bits(coding), bits_to_frames(coding));
}

} // namespace gr::deepspace
