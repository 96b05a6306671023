// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>

namespace gr::deepspace {

//! The order and the senses of the two symbols of the k=7, r=1/2 code. CCSDS by default.
struct Convolution {
    bool g2_first = false;
    bool invert_g1 = false;
    bool invert_g2 = true;
};

//! What a change of level stands for: nothing, a one or a zero.
enum class Differential { level, mark, space };

//! Of the Reed-Solomon code's symbols.
enum class Basis { dual, conventional };

//! The bit whose start is a frame's Earth received time.
enum class TimeTag { first, last, marker };

//! How frames are found in a stream of bits.
struct Framing {
    uint64_t marker = 0x1ACFFC1D;
    //! 0 cuts the stream into blocks, with no synchronisation.
    int marker_bits = 32;
    //! Between one marker and the next, parity included.
    int block_bits = 0;
    //! The defaults of these two follow from the marker's length.
    std::optional<int> marker_errors;
    std::optional<int> check_frames;
    int flywheel_frames = 3;
    int slip = 1;
    //! Also give what follows an unconfirmed marker, for a later check to judge.
    bool lone_frames = false;
    TimeTag time_tag = TimeTag::first;
    //! Seconds from the antenna to where the stream's time was taken.
    double station_delay = 0;
};

//! What protects a frame.
struct OuterCode {
    //! Bytes, with the CRC and without parity.
    int frame_length = 0;
    bool randomized = false;
    std::optional<Basis> reed_solomon;
    int interleave = 1;
    bool crc = false;
};

//! All that lies between frames and symbols.
struct Coding {
    std::optional<Convolution> convolutional;
    Differential differential = Differential::level;
    bool biphase = false;
    //! Coded symbols a second, before any bi-phase split, for a stream that does not
    //! tell.
    std::optional<double> symbol_rate;
    Framing framing;
    OuterCode outer;
};

struct FrameCounts {
    uint64_t good = 0;
    uint64_t failed = 0;
    //! Reed-Solomon symbols, in the good frames.
    uint64_t corrected = 0;
};

} // namespace gr::deepspace
