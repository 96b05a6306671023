// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"
#include "telemetry/reed_solomon.h"

namespace gr::deepspace {

//! The bytes of frames, back to back, to symbols of ±1. A CRC is written over the last
//! two.
class TelemetryEncoder final : public Stage<uint8_t, float>
{
public:
    //! Throws ArgumentError.
    explicit TelemetryEncoder(const Coding& coding);

    void push(const uint8_t* bytes,
              size_t count,
              const Marks& marks,
              Marked<float>& out) override;
    //! Throws ArgumentError if the bytes ended within a frame.
    void flush(Marked<float>& out) override;
    double ratio() const override;

    //! One frame, which may lack its CRC. Throws ArgumentError for any other length.
    void encode(std::vector<uint8_t> frame, Marked<float>& out);

private:
    void send(uint64_t word, int bits, std::vector<float>& symbols);

    Coding d_coding;
    std::optional<ReedSolomon> d_reed_solomon;
    std::vector<uint8_t> d_frame;
    //! The levels last sent into the inner code, the newest lowest.
    unsigned d_levels = 0;
    bool d_begun = false;
};

} // namespace gr::deepspace
