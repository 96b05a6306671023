// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/flowgraph.h"
#include "files/claim.h"
#include <gnuradio/deepspace/source.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>
#include <gnuradio/blocks/file_source.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <algorithm>
#include <mutex>
#include <set>
#include <typeinfo>

namespace gr::deepspace {
namespace {

//! Whether the block's class is in one of these namespaces, as the ABI mangles them.
bool is_from(const gr::block& block, Names namespaces)
{
    return begins_with(typeid(block).name(), namespaces);
}

//! Returns \p first, and all that \p next leads to from there, each once.
template <typename Node, typename Next>
std::vector<Node> reachable(std::vector<Node> first, const Next& next)
{
    std::vector<Node> found = std::move(first);
    std::set<Node> seen(found.begin(), found.end());
    for (size_t at = 0; at < found.size(); ++at) {
        for (const Node& each : next(*found[at])) {
            if (seen.insert(each).second) {
                found.push_back(each);
            }
        }
    }
    return found;
}

std::vector<gr::block_sptr> feeders_of(const gr::block& block)
{
    std::vector<gr::block_sptr> feeders;
    feeders.reserve(inputs_of(block));
    for (int input = 0; input < inputs_of(block); ++input) {
        feeders.push_back(feeder_of(block, input).block);
    }
    return feeders;
}

std::vector<gr::block_sptr> ancestors_of(const gr::block& block)
{
    return reachable(feeders_of(block), feeders_of);
}

bool reads_a_file(gr::block& block)
{
    if (const auto* ours = dynamic_cast<const source*>(&block)) {
        return !ours->is_live();
    }
    if (auto* plain = dynamic_cast<gr::blocks::file_source*>(&block)) {
        // It may read a pipe, which cannot seek.
        static std::mutex seeking;
        const std::lock_guard only_one(seeking);
        return plain->seek(0, SEEK_CUR);
    }
    return begins_with(block.name(), { "wavfile_source", "file_meta_source" });
}

//! Lists a block as one that discards its input, for as long as this lasts.
class Discarding
{
public:
    explicit Discarding(const gr::block& block) : d_block(&block)
    {
        const std::lock_guard lock(s_mutex);
        s_blocks.insert(d_block);
    }
    ~Discarding()
    {
        const std::lock_guard lock(s_mutex);
        s_blocks.erase(d_block);
    }
    Discarding(const Discarding&) = delete;
    Discarding& operator=(const Discarding&) = delete;

    static bool has(const gr::block& block)
    {
        const std::lock_guard lock(s_mutex);
        return s_blocks.count(&block) != 0;
    }

private:
    inline static std::mutex s_mutex;
    inline static std::set<const gr::block*> s_blocks;
    const gr::block* d_block;
};

std::vector<gr::block_sptr> working_readers_of(const gr::block& block)
{
    std::vector<gr::block_sptr> readers;
    for (int output = 0; output < block.detail()->noutputs(); ++output) {
        const gr::buffer_sptr buffer = block.detail()->output(output);
        for (size_t number = 0; number < buffer->nreaders(); ++number) {
            const gr::block_sptr reader = buffer->reader(number)->link();
            if (reader->detail() && !reader->detail()->done() &&
                !Discarding::has(*reader)) {
                readers.push_back(reader);
            }
        }
    }
    return readers;
}

bool another_branch_has_work(const gr::block& block)
{
    const auto fed = reachable(ancestors_of(block), working_readers_of);
    return std::any_of(fed.begin(), fed.end(), [](const gr::block_sptr& each) {
        return each->detail()->sink_p();
    });
}

//! Returns false once every input has ended.
bool discard_some(gr::block_detail& detail)
{
    detail.d_tpb.clear_changed();
    bool has_ended = true;
    bool has_discarded = false;
    for (int port = 0; port < detail.ninputs(); ++port) {
        gr::buffer_reader& input = *detail.input(port);
        gr::thread::scoped_lock input_lock(*input.mutex());
        const int waiting = input.items_available();
        has_ended = has_ended && input.done();
        input_lock.unlock();
        input.update_read_pointer(waiting);
        has_discarded = has_discarded || waiting > 0;
    }
    if (has_discarded) {
        detail.d_tpb.notify_upstream(&detail);
    } else if (!has_ended) {
        const boost::this_thread::disable_interruption without_exception;
        gr::thread::scoped_lock lock(detail.d_tpb.mutex);
        detail.d_tpb.input_cond.timed_wait(lock,
                                           boost::posix_time::milliseconds(20),
                                           [&] { return detail.d_tpb.input_changed; });
    }
    return !has_ended;
}

} // namespace

bool begins_with(std::string_view text, Names beginnings)
{
    return std::any_of(beginnings.begin(), beginnings.end(), [&](std::string_view each) {
        return text.substr(0, each.size()) == each;
    });
}

std::string name_of(const gr::block& block)
{
    const std::string name = block.name();
    return name.substr(0, name.find('<'));
}

bool is_ours(const gr::block& block) { return is_from(block, { "N2gr9deepspace" }); }

bool is_radio(const gr::block& block)
{
    return is_from(block, { "N2gr3uhd", "N2gr5soapy" });
}

bool is_stock(const gr::block& block)
{
    return is_from(block,
                   { "N2gr6analog",
                     "N2gr6blocks",
                     "N2gr8channels",
                     "N2gr7digital",
                     "N2gr3fec",
                     "N2gr3fft",
                     "N2gr6filter" });
}

bool is_generator(const gr::block& block)
{
    return is_stock(block) &&
           begins_with(
               block.name(),
               { "sig_source", "noise_source", "fastnoise_source", "null_source" });
}

int inputs_of(const gr::block& block)
{
    return block.detail() ? block.detail()->ninputs() : 0;
}

Port feeder_of(const gr::block& block, int input)
{
    const gr::buffer_sptr buffer = block.detail()->input(input)->buffer();
    Port port{ buffer->link() };
    while (port.block->detail()->output(port.number) != buffer) {
        ++port.number;
    }
    return port;
}

bool input_ends_after(const gr::block& block, int input, size_t items)
{
    const gr::buffer_reader_sptr reader = block.detail()->input(input);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && static_cast<size_t>(reader->items_available()) == items;
}

Feed feed_of(const gr::block& block)
{
    Feed feed;
    bool is_live = false;
    for (const gr::block_sptr& each : ancestors_of(block)) {
        if (inputs_of(*each) == 0 && !is_generator(*each)) {
            (reads_a_file(*each) ? feed.is_replayed : is_live) = true;
            feed.is_dated = feed.is_dated || dynamic_cast<source*>(each.get()) != nullptr;
        }
    }
    feed.is_replayed = feed.is_replayed && !is_live;
    return feed;
}

void claim_stock_inputs(const gr::block& block)
{
    for (const gr::block_sptr& each : ancestors_of(block)) {
        if (is_stock(*each) && reads_a_file(*each)) {
            // It does not tell the name of its file.
            Claim::to_read_all_open_while([weak = std::weak_ptr(each)] {
                const gr::block_sptr alive = weak.lock();
                const gr::block_detail_sptr detail = alive ? alive->detail() : nullptr;
                return detail && !detail->done() ? Claim::Reading::going_on
                                                 : Claim::Reading::gone;
            });
        }
    }
}

std::vector<gr::basic_block_sptr> message_receivers(gr::basic_block& block)
{
    const auto subscribers_of = [](gr::basic_block& sender) {
        std::vector<gr::basic_block_sptr> subscribers;
        const pmt::pmt_t ports = sender.message_ports_out();
        for (size_t port = 0; port < pmt::length(ports); ++port) {
            for (pmt::pmt_t rest =
                     sender.message_subscribers(pmt::vector_ref(ports, port));
                 pmt::is_pair(rest);
                 rest = pmt::cdr(rest)) {
                subscribers.push_back(
                    global_block_registry.block_lookup(pmt::caar(rest)));
            }
        }
        return subscribers;
    };
    return reachable(subscribers_of(block), subscribers_of);
}

int give_up(gr::block& block)
{
    if (inputs_of(block) == 0) {
        return gr::block::WORK_DONE;
    }
    const Discarding listed(block);
    gr::block_detail& detail = *block.detail();
    for (int output = 0; output < detail.noutputs(); ++output) {
        detail.output(output)->set_done(true);
    }
    detail.d_tpb.notify_downstream(&detail);
    // The scheduler would end a block whose outputs are done, so it is not returned to.
    while (another_branch_has_work(block) && discard_some(detail)) {
        if (boost::this_thread::interruption_requested()) {
            return 0;
        }
    }
    return gr::block::WORK_DONE;
}

} // namespace gr::deepspace
