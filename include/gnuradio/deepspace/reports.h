// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/time.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace gr::deepspace {

//! Something wrong with a recording, from which the reader recovered.
struct Problem {
    std::string path;
    uint64_t offset = 0;
    //! junk, cut, header, repeat, gap, change, channel or shrank.
    std::string kind;
    std::string message;
};

//! Datagrams that a network source did not play.
struct Dropped {
    uint64_t late = 0;
    uint64_t malformed = 0;
};

//! What a sink has stored so far.
struct WriteStatistics {
    uint64_t samples = 0;
    //! Finite samples with I or Q beyond the range of the codes.
    uint64_t clipped = 0;
    //! Samples with NaN or infinity in I or Q.
    uint64_t nonfinite = 0;
    //! Samples that time tags showed to be missing.
    uint64_t missing = 0;
    double gain = 1;
    std::vector<std::string> files;
    /*!
     * The most seconds by which the recorded time has been ahead of the radio's, or
     * behind it if negative. It stays under a sample.
     */
    double drift = 0;
    //! The times of the first sample that was stored, and of the instant after the last.
    std::optional<Time> start;
    std::optional<Time> stop;
};

} // namespace gr::deepspace
