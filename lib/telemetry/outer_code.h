// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"
#include "telemetry/frame.h"
#include "telemetry/reed_solomon.h"

//! The randomiser, the CRC and Reed-Solomon, as they apply to a frame.
namespace gr::deepspace {

//! Adds the CCSDS pseudo-random sequence to so many bits, which also takes it away.
void randomize(std::vector<uint8_t>& data, int64_t bits);

//! CRC-16/CCITT-FALSE.
uint16_t frame_crc(const uint8_t* data, size_t size);

//! Corrects a codeblock and drops its parity. Returns false if it was only noise.
bool apply_reed_solomon(const ReedSolomon& code, bool crc, Frame& frame);

//! Returns false if the frame may be only noise.
bool apply_crc(Frame& frame);

//! Codeblocks to frames, good and failed.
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
    OuterCode d_code;
    std::optional<ReedSolomon> d_reed_solomon;
};

//! Nothing if the code has no Reed-Solomon. Throws ArgumentError.
std::optional<ReedSolomon> reed_solomon_of(const OuterCode& code);

} // namespace gr::deepspace
