// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "telemetry/lock_machine.h"
#include <gnuradio/deepspace/link.h>
#include <gnuradio/deepspace/time.h>

#include <vector>

namespace gr::deepspace {

//! How sure it is that a frame was sent here.
enum class Confidence {
    confirmed,
    likely,  //!< A lone marker that noise would hardly make.
    doubtful //!< Only Reed-Solomon can tell it from noise.
};

//! What follows a marker, and all that the stages have learnt of it.
struct Frame {
    //! Filled with zeros to a whole byte.
    std::vector<uint8_t> data;
    int64_t bits = 0;
    //! Of the marker, in the stream of bits.
    int64_t position = 0;
    std::optional<Time> earth_received_time;
    TimeTag time_tag = TimeTag::first;
    LockState lock = LockState::none;
    Confidence confidence = Confidence::confirmed;
    bool inverted = false;
    int marker_errors = 0;
    //! Bits by which the marker came late.
    int slip = 0;
    std::optional<bool> reed_solomon_ok;
    int corrected = 0;
    std::optional<bool> crc_ok_before;
    std::optional<bool> crc_ok;

    bool good() const { return reed_solomon_ok.value_or(true) && crc_ok.value_or(true); }
};

} // namespace gr::deepspace
