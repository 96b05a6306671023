// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/input_tags.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::deepspace {

//! A block that has an Intake, and so loses nothing at unlock().
class KeepsItsInput
{
public:
    virtual ~KeepsItsInput() = default;
};

//! A block's stream input, as runs of items with true marks.
template <typename Item>
class Intake
{
public:
    using Visit = std::function<void(const Item*, MarkedRun&)>;

    Intake(gr::block& block, InputNeeds needs, Warn warn, int port = 0)
        : d_block(block), d_port(port), d_tags(std::move(needs), std::move(warn))
    {
    }

    //! To be called from the block's start().
    void start()
    {
        d_tags.start(d_block, d_port);
        d_left = 0;
    }
    const Feed& feed() const { return d_tags.feed(); }

    /*!
     * Copies what waits in the input's buffer, which unlock() empties. check_topology()
     * is the only call that comes after the threads have ended and before that. Returns
     * whether the input has ended.
     */
    bool keep_what_waits()
    {
        const gr::buffer_reader_sptr input =
            inputs_of(d_block) > d_port ? d_block.detail()->input(d_port) : nullptr;
        if (!input) {
            return false;
        }
        gr::thread::scoped_lock lock(*input->mutex());
        const int count = input->items_available();
        const bool has_ended = input->done();
        lock.unlock();
        const auto* items = static_cast<const Item*>(input->read_pointer());
        d_kept.insert(d_kept.end(), items + add(count), items + count);
        input->update_read_pointer(count);
        return has_ended;
    }

    bool awaits_first_tags() const { return d_tags.awaits_first_tags(); }

    //! Whether there are items to give with no more input. \p has_ended says that no
    //! more will come, though the buffer may not be empty.
    bool has_kept(bool has_ended = false) const
    {
        return !d_kept.empty() && (has_ended || !d_tags.awaits_first_tags() ||
                                   input_ends_after(d_block, d_port, 0));
    }

    void give_kept(size_t most, const Visit& visit)
    {
        const size_t count = std::min(most, d_kept.size() - d_given);
        give(d_kept.data() + d_given, count, visit);
        if ((d_given += count) == d_kept.size()) {
            d_kept = {};
            d_given = 0;
        }
    }

    //! Takes the first \p count items of the buffer, which the caller consumes. They are
    //! given at once, unless they must wait for their tags or behind kept ones.
    void take(const void* input, size_t count, const Visit& visit)
    {
        const size_t known = add(count);
        const Item* items = static_cast<const Item*>(input) + known;
        if (d_kept.empty() && !d_tags.awaits_first_tags()) {
            give(items, count - known, visit);
        } else {
            d_kept.insert(d_kept.end(), items, items + (count - known));
        }
    }

    //! Says that the caller leaves so many of the items that were taken in the buffer.
    void leave(size_t count) { d_left = count; }

private:
    //! Returns how many of the items had been taken before.
    size_t add(size_t count)
    {
        const size_t known = std::min(std::exchange(d_left, 0), count);
        const uint64_t first = d_block.nitems_read(d_port);
        d_block.detail()->input(d_port)->get_tags_in_range(
            d_found, first + known, first + count, d_block.unique_id());
        d_tags.add(d_found, first + known, count - known);
        return known;
    }

    void give(const Item* items, size_t count, const Visit& visit)
    {
        d_tags.release(count, [&](MarkedRun& run) { visit(items + run.at, run); });
    }

    gr::block& d_block;
    const int d_port;
    InputTags d_tags;
    std::vector<gr::tag_t> d_found;
    std::vector<Item> d_kept;
    size_t d_given = 0;
    size_t d_left = 0;
};

} // namespace gr::deepspace
