// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags.h"
#include "core/rate.h"
#include "pipeline/stage.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <map>

namespace gr::deepspace {

//! Sends what a stage has made to one output of a block, as there is room, with its tags.
template <typename Item>
class OutputQueue
{
public:
    explicit OutputQueue(Marked<Item>& made) : d_made(made) {}

    size_t waiting() const { return d_made.items.size() - d_sent; }

    //! To be called when nothing waits, before the stage makes more.
    void clear()
    {
        d_made.items.clear();
        d_sent = 0;
    }

    //! Places the tags of the first of the \p size items that the stage was given last.
    void
    carry(const std::vector<gr::tag_t>& tags, size_t size, double ratio, int64_t owed)
    {
        const int64_t end = static_cast<int64_t>(d_made.items.size()) + owed;
        const int64_t place =
            std::max<int64_t>(end - to_count(static_cast<double>(size) * ratio), 0);
        for (const gr::tag_t& tag : tags) {
            d_tags.emplace(d_total + place, tag);
        }
    }

    //! Returns how many items it has put into \p out.
    size_t send(gr::block& block, int port, void* out, size_t room)
    {
        queue_marks(block);
        const size_t count = std::min(room, waiting());
        std::copy_n(d_made.items.data() + d_sent, count, static_cast<Item*>(out));
        for (; !d_tags.empty() && d_tags.begin()->first < d_total + count;
             d_tags.erase(d_tags.begin())) {
            auto& [place, tag] = *d_tags.begin();
            tag.offset = block.nitems_written(port) + place - d_total;
            block.detail()->add_item_tag(port, tag);
        }
        d_sent += count;
        d_total += count;
        return count;
    }

private:
    void queue_marks(gr::block& block)
    {
        for (const auto& [place, marks] : std::exchange(d_made.marks, {})) {
            to_tags(marks,
                    [&, offset = d_total + place](const pmt::pmt_t& key,
                                                  const pmt::pmt_t& value) {
                        gr::tag_t tag;
                        tag.key = key;
                        tag.value = value;
                        tag.srcid = block.alias_pmt();
                        d_tags.emplace(offset, tag);
                    });
        }
    }

    Marked<Item>& d_made;
    //! How many of the items in d_made have been sent.
    size_t d_sent = 0;
    //! The count of all items sent. Unlike GNU Radio's item counters, it survives
    //! unlock().
    uint64_t d_total = 0;
    std::multimap<uint64_t, gr::tag_t> d_tags;
};

} // namespace gr::deepspace
