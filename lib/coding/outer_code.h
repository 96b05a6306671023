// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/block_code.h"
#include "pipeline/stage.h"

namespace gr::deepspace {

//! Returns the CRC-16/CCITT-FALSE of the bytes, which is a transfer frame's error control
//! field.
uint16_t frame_crc(const uint8_t* data, size_t size);

//! Whether the last two bytes are the CRC of those before.
bool crc_holds(const uint8_t* frame, size_t size);

//! Checks the frame's CRC. Returns false if the frame is probably noise, and is to be
//! dropped.
bool apply_crc(Frame& frame);

//! Turns codeblocks into frames, good and failed: derandomiser, block code and CRC.
class OuterDecoder final : public Stage<Frame, Frame>
{
public:
    //! Throws ArgumentError.
    explicit OuterDecoder(const OuterCode& code);

    void push(const Frame* blocks,
              size_t count,
              const Marks& marks,
              Marked<Frame>& out) override;

private:
    OuterCode d_options;
    std::unique_ptr<BlockCode> d_code;
};

} // namespace gr::deepspace
