// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio.h"
#include "blocks/stock_blocks.h"

namespace gr::deepspace {

//! What has become of a stream since its tags were made.
struct Alteration {
    Effect effect;
    //! Set once a radio has been changed, which its tags may not show.
    std::optional<Radio::Settings> radio;
};

//! A block upstream that may have made the tags, and what lies between it and us.
class TagOrigin
{
public:
    //! The names by which it may sign its tags.
    std::vector<std::string> signatures;
    std::weak_ptr<gr::block> block;
    std::optional<Radio> radio;
    //! In the order in which the stream goes through them.
    std::vector<Passage> passages;
    //! Its tags are true, and the ratios of the blocks in between are known to be.
    bool trusted = false;

    //! A stretch of our input, somewhere in which a setting upstream may have changed.
    struct Doubt {
        double first = 0;
        double end = 0;
    };

    //! Asks every block on the way.
    void ask_all();
    const Alteration& alteration() const { return d_alteration; }
    //! Asks again if a slider has been moved. No block tells at which sample that was.
    std::optional<Doubt> look_for_changes();

    double radio_rate() const { return d_radio_settings.sample_rate; }
    std::vector<std::string> rate_changers() const;
    //! A block on the way that may change the rate, and does not say by how much.
    gr::block_sptr undeclared() const;

private:
    //! A block that may change, and its place in our input when it was last looked at.
    struct Watch {
        double setting = 0;
        double place = 0;
        //! It was changed, and may still be working on samples with the old setting.
        bool is_unsettled = false;
    };

    void watch(Watch& watch,
               const gr::block_sptr& changer,
               double ratio,
               const std::function<std::optional<bool>()>& has_changed,
               std::optional<Doubt>& doubt);

    Alteration d_alteration;
    Radio::Settings d_radio_settings;
    Watch d_radio_watch;
    std::vector<Watch> d_watches;
    //! For each passage, the items that reach us for each that leaves it.
    std::vector<double> d_ratios_after;
};

//! Whether a block that is at work has taken more items than it has given.
bool drops_items(gr::block& block);

/*!
 * Walks back from an input, and returns the origins, the nearest first. GNU Radio's
 * filters and mixers pass tags on unchanged, so only the flowgraph shows that they are
 * stale. Call it from start(), before any block has worked.
 */
std::vector<TagOrigin> origins_of(const gr::block& block, int port);

} // namespace gr::deepspace
