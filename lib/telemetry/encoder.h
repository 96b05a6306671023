// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/block_code.h"
#include "coding/scrambler.h"
#include "pipeline/stage.h"

namespace gr::deepspace {

//! Turns the bytes of frames, back to back, into symbols of ±1. Any CRC is written over a
//! frame's last two bytes.
class TelemetryEncoder final : public Stage<uint8_t, float>
{
public:
    //! Throws ArgumentError.
    explicit TelemetryEncoder(const Coding& coding);

    void push(const uint8_t* bytes,
              size_t count,
              const Marks& marks,
              Marked<float>& out) override;
    //! Fills up the last codeblock of a sliced stream. Throws ArgumentError if the bytes
    //! ended within a frame.
    void flush(Marked<float>& out) override;
    double ratio() const override;

    //! One frame, which may lack its CRC. Throws ArgumentError for any other length.
    void encode(std::vector<uint8_t> frame, Marked<float>& out);

private:
    //! Sends a marker and the codewords of these frames or slices.
    void send_codeblock(const std::vector<uint8_t>& data, Marked<float>& out);
    void send(uint64_t word, int bits, std::vector<float>& symbols);

    Coding d_coding;
    std::unique_ptr<BlockCode> d_code;
    //! What is sent around the codewords. It differs from the frames' own for a sliced
    //! stream.
    Framing d_framing;
    std::optional<ScramblerRegister> d_scrambler;
    //! Which symbols of the convolutional code are sent, and the place of the next among
    //! those.
    std::vector<bool> d_pattern;
    size_t d_place = 0;
    std::vector<uint8_t> d_frame;
    //! Marked frames that do not yet fill the slices of a codeblock.
    std::vector<uint8_t> d_unsliced;
    //! The levels last sent into the convolutional code, with the newest in the lowest
    //! bit.
    unsigned d_levels = 0;
    bool d_begun = false;
};

} // namespace gr::deepspace
