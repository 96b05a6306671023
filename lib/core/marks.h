// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/downconversion.h"

#include <optional>
#include <string>
#include <vector>

namespace gr::deepspace {

//! Samples by which a tag may miss its place, as it does behind a decimator.
constexpr double tag_slack = 1.5;

//! A header as it is stored.
struct StoredHeader {
    std::string format;
    std::vector<uint8_t> bytes;
};

//! All that is said about one sample. The blocks turn marks into tags and back.
struct Marks {
    std::optional<Time> time;
    std::optional<double> sample_rate;
    //! The sky frequency that lands on 0 Hz at this sample.
    std::optional<double> frequency;
    std::optional<Downconversion> downconversion;
    std::optional<StoredHeader> record;
    //! Samples missing before this one; negative where time went back.
    int64_t gap = 0;
    //! How many samples from here are flagged or filled.
    uint64_t invalid = 0;
};

} // namespace gr::deepspace
