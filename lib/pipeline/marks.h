// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/downconversion.h"
#include "core/rate.h"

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
    //! A filter has moved the samples off the record's times. Its other fields still
    //! hold.
    bool is_displaced = false;
};

/*!
 * Tells a time tag that has missed its place from a clock that has crept: two tags
 * running do not miss by the same large part of a sample.
 */
class Creep
{
public:
    //! Takes the samples by which a tag is late, and returns whether to follow it.
    bool shown_by(double late)
    {
        const bool shown = std::abs(late) >= 0.6 && std::abs(late - d_late) < 0.5;
        d_late = shown || std::abs(late) >= tag_slack ? 0 : late;
        return shown;
    }

private:
    double d_late = 0;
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

    // Only a block's input has the rest, and they make no tags.
    //! The stream arrives as it is received, so the system clock can date it.
    bool is_live = false;
    //! The block was given the rate, or the frequency, that the stream had further
    //! upstream. These marks have the true one.
    bool overrules_rate = false;
    bool overrules_frequency = false;
};

/*!
 * The rate that the user gave wins over the tagged one, unless it is overruled. So does a
 * tag that says nearly the same, since that is the radio's exact value of a round number.
 */
inline std::optional<double> chosen_rate(std::optional<double> given, const Marks& marks)
{
    const std::optional<double>& tagged = marks.sample_rate;
    const bool tag_wins =
        !given || (tagged && (marks.overrules_rate || nearly_same_rate(*tagged, *given)));
    return tag_wins ? tagged : given;
}

} // namespace gr::deepspace
