// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/rate_check.h"
#include "blocks/upstream.h"
#include "core/report.h"

namespace gr::deepspace {

//! What the user told a block about its input.
struct InputNeeds {
    //! The name of the block's argument that replaces the rate in the tags, for messages.
    //! Only blocks that take samples have one.
    std::string rate_argument;
    std::optional<double> given_rate;
    std::optional<double> given_frequency;
    std::optional<double> delay;
    bool swaps_iq = false;
};

//! Finds which block made the tags, and makes their rate and time true for our input.
class TagCorrector
{
public:
    TagCorrector(InputNeeds needs, Warn warn)
        : d_needs(std::move(needs)), d_report(std::move(warn))
    {
    }

    //! To be called from the block's start().
    void start(const gr::block& block, int port);
    //! Takes the source of a tag that gives the rate, or of the first tag.
    void find_origin(const gr::tag_t& tag, const Marks& marks);
    bool has_origin() const { return d_origin != nullptr; }

    /*!
     * Corrects the marks of the item with this \p index, all but their tuning. Returns by
     * how many items they belong later. Throws ArgumentError if the rate cannot be known.
     */
    uint64_t correct(uint64_t index, Marks& marks);

    std::optional<TagOrigin::Doubt> look_for_changes();
    Alteration alteration() const;
    //! The most items that may come before the stream's first tags.
    uint64_t lead() const;
    //! The rate in Hz that the block will use; 0 until that is known.
    double rate() const { return d_rate; }
    //! Returns marks with the rate that the stream has after a change upstream.
    Marks restated_rate();

    const InputNeeds& needs() const { return d_needs; }
    Report& report() { return d_report; }

private:
    void name_unknown_blocks(const TagOrigin& origin);
    void correct_rate(Marks& marks);
    void check_rate(uint64_t index, const Marks& marks);
    void keep_to_clock(uint64_t index, Marks& marks, double tag_error);
    void correct_radio(uint64_t index, Marks& marks);

    const InputNeeds d_needs;
    Report d_report;
    std::vector<TagOrigin> d_origins;
    TagOrigin* d_origin = nullptr;
    pmt::pmt_t d_signature;
    bool d_is_trusted = false;
    RateCheck d_check;
    double d_rate = 0;
    //! The rate in the latest tag, and whether the user gave that of the first.
    std::optional<double> d_tagged_rate;
    bool d_given_rate_is_tagged = false;

    std::optional<std::pair<uint64_t, Time>> d_last_time;

    //! A radio's latest marks, and the last time of its that was believed, with its
    //! index.
    std::optional<Marks> d_radio_marks;
    std::optional<std::pair<uint64_t, Time>> d_radio_time;
};

} // namespace gr::deepspace
