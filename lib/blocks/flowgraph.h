// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <string_view>

namespace gr::deepspace {

// What a block can learn of the flowgraph around it. GNU Radio changes a flowgraph only
// while no block runs.

using Names = std::initializer_list<std::string_view>;
bool begins_with(std::string_view text, Names beginnings);

//! The block's name, without any arguments of its template.
std::string name_of(const gr::block& block);
bool is_ours(const gr::block& block);
bool is_radio(const gr::block& block);
//! A block of GNU Radio's own, which never makes or corrects the tags that pass through.
bool is_stock(const gr::block& block);
//! A source of signals that belong to no particular time.
bool is_generator(const gr::block& block);

int inputs_of(const gr::block& block);
//! One output of a block.
struct Port {
    gr::block_sptr block;
    int number = 0;
};
Port feeder_of(const gr::block& block, int input);

//! Whether so many items are all that this input will ever hold.
bool input_ends_after(const gr::block& block, int input, size_t items);

//! What kind of sources a block's input comes from.
struct Feed {
    //! They are all files, which can wait, and of which the system clock knows nothing.
    bool is_replayed = false;
    //! One is ours, and has given the stream all the time that can be known.
    bool is_dated = false;
};
//! Call it from start(), before any block has worked.
Feed feed_of(const gr::block& block);

//! Keeps our outputs off the files that GNU Radio's own sources upstream are playing.
void claim_stock_inputs(const gr::block& block);

//! Every block that gets this one's messages, directly or through others.
std::vector<gr::basic_block_sptr> message_receivers(gr::basic_block& block);

/*!
 * What the work of a block that has failed returns. A block that ends also ends its
 * sources. So this ends the block's outputs, and then discards its input for as long as
 * another branch has work.
 */
int give_up(gr::block& block);

} // namespace gr::deepspace
