// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tag_corrector.h"

#include <deque>

namespace gr::deepspace {

//! Items of input up to the next tag.
struct MarkedRun {
    size_t at = 0;
    size_t count = 0;
    //! The marks of the first item; nothing if it has none of our tags.
    std::optional<Marks> marks;
    //! The first item's other tags.
    std::vector<gr::tag_t> foreign;
};

//! Turns the tags on a block's input into true marks, on the items that they speak of.
class InputTags
{
public:
    InputTags(InputNeeds needs, Warn warn)
        : d_corrector(std::move(needs), std::move(warn))
    {
    }

    //! To be called from the block's start().
    void start(const gr::block& block, int port);
    const Feed& feed() const { return d_feed; }

    //! Takes the \p tags of the next \p count items, which begin at offset \p first.
    void add(std::vector<gr::tag_t>& tags, uint64_t first, size_t count);
    //! Whether the items so far must wait for first tags that a filter has moved on.
    bool awaits_first_tags() const;
    //! Cuts the next \p count items at their marks, and gives \p visit each run. Throws
    //! ArgumentError for a bad tag, after the runs before it.
    void release(size_t count, const std::function<void(MarkedRun&)>& visit);

private:
    //! What happens at one item.
    struct Event {
        uint64_t index = 0;
        std::optional<Marks> marks;
        std::vector<gr::tag_t> foreign;
        //! What holds from this item on, if that changes.
        std::optional<Alteration> alteration;
        //! Items by which the delay upstream has grown.
        double slip = 0;
        std::exception_ptr error;
    };

    Event& event_at(uint64_t index);
    void add_marks(uint64_t index, Marks marks);
    void note_changes(uint64_t first);
    void apply(Event& event);
    void tune(Marks& marks, bool is_restated);

    TagCorrector d_corrector;
    Feed d_feed;
    std::deque<Event> d_events;
    //! Counts of items. Unlike GNU Radio's, they survive unlock().
    uint64_t d_added = 0;
    uint64_t d_released = 0;
    bool d_has_marks = false;
    bool d_has_alteration = false;

    // The rest describes the items that are being released.
    Alteration d_alteration;
    double d_rate = 0;
    std::optional<std::pair<uint64_t, Time>> d_time;
    //! The tuning as it was tagged, and whether the user gave that of the first tag.
    std::optional<double> d_frequency;
    std::optional<Downconversion> d_model;
    bool d_given_frequency_is_tagged = false;
    //! The whole second from which a mixer's phase is counted.
    std::optional<Time> d_mixer_origin;
};

} // namespace gr::deepspace
