// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/upstream.h"
#include "core/text.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/blocks/repeat.h>
#include <gnuradio/blocks/tag_gate.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>
#include <algorithm>
#include <deque>
#include <set>
#include <thread>
#include <typeinfo>

namespace gr::deepspace {
namespace {

using Names = std::initializer_list<std::string_view>;

bool begins_with(std::string_view text, Names beginnings)
{
    return std::any_of(beginnings.begin(), beginnings.end(), [&](std::string_view each) {
        return text.substr(0, each.size()) == each;
    });
}

//! Whether the block's class is in one of these namespaces, given as the ABI mangles
//! them.
bool is_from(const gr::block& block, Names namespaces)
{
    return begins_with(typeid(block).name(), namespaces);
}

bool is_ours(const gr::block& block) { return is_from(block, { "N2gr9deepspace" }); }

bool is_radio(const gr::block& block)
{
    return is_from(block, { "N2gr3uhd", "N2gr5soapy" });
}

//! A block of GNU Radio's own, which never makes or corrects the tags that pass through
//! it.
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

std::string name_of(const gr::block& block)
{
    const std::string name = block.name();
    return name.substr(0, name.find('<'));
}

int inputs_of(const gr::block& block)
{
    return block.detail() ? block.detail()->ninputs() : 0;
}

gr::block_sptr feeder_of(const gr::block& block, int input)
{
    return block.detail()->input(input)->buffer()->link();
}

//! Null unless the block is a frequency-translating filter of one of these types.
template <typename Filter, typename... Others>
std::function<bool()> centre_test(const gr::block_sptr& block)
{
    if (const auto filter = std::dynamic_pointer_cast<Filter>(block)) {
        return [weak = std::weak_ptr(filter)] {
            const auto alive = weak.lock();
            return alive && alive->center_freq() != 0;
        };
    }
    if constexpr (sizeof...(Others) > 0) {
        return centre_test<Others...>(block);
    }
    return {};
}

std::optional<Mixer> as_mixer(const gr::block_sptr& block)
{
    using namespace gr::filter;
    const std::string name = name_of(*block);
    const auto always = [] { return true; };
    if (auto shifts = centre_test<freq_xlating_fir_filter_ccc,
                                  freq_xlating_fir_filter_ccf,
                                  freq_xlating_fir_filter_fcc,
                                  freq_xlating_fir_filter_fcf,
                                  freq_xlating_fir_filter_scc,
                                  freq_xlating_fir_filter_scf>(block)) {
        return Mixer{ name, std::move(shifts) };
    }
    if (begins_with(name,
                    { "rotator",
                      "pfb_channelizer",
                      "pfb_decimator",
                      "costas_loop",
                      "fll_band_edge",
                      "pll_carriertracking" })) {
        return Mixer{ name, always };
    }
    for (int input = 0; begins_with(name, { "multiply" }) && input < inputs_of(*block);
         ++input) {
        if (begins_with(feeder_of(*block, input)->name(), { "sig_source", "vco" })) {
            return Mixer{ name + " with a signal source", always };
        }
    }
    return {};
}

//! Whether no tag ever comes out of this stock block.
bool gives_no_tags(gr::block& block)
{
    // With a single key, a gate has the same policy but passes on every other tag itself.
    if (const auto* gate = dynamic_cast<const gr::blocks::tag_gate*>(&block)) {
        return gate->single_key().empty() &&
               block.tag_propagation_policy() == gr::block::TPP_DONT;
    }
    return begins_with(
        block.name(),
        { "sig_source", "noise_source", "fastnoise_source", "null_source" });
}

} // namespace

bool drops_items(gr::block& block)
{
    // The block's two counters are updated one after the other, so a single reading could
    // fall between them.
    for (int attempt = 0; attempt < 1000; ++attempt) {
        if (block.nitems_read(0) == block.nitems_written(0)) {
            return false;
        }
        std::this_thread::yield();
    }
    return true;
}

//! A block that the walk has reached.
struct Upstream::Step {
    gr::block_sptr block;
    //! What lies between it and us.
    TagOrigin path;
    //! A block nearer to us has made the rate true, so only mixers still matter.
    bool rate_settled = false;
};

double Upstream::ratio_of(gr::block& block)
{
    // These change how a sample is stored, and not how many samples there are.
    if (begins_with(block.name(), { "interleaved_", "complex_to_interleaved" })) {
        return 1;
    }
    // In GNU Radio 3.10.12 this block does not declare its ratio.
    if (const auto* repeat = dynamic_cast<const gr::blocks::repeat*>(&block)) {
        return repeat->interpolation();
    }
    if (block.update_rate()) {
        return d_declared_ratios.emplace(block.unique_id(), block.relative_rate())
            .first->second;
    }
    return block.relative_rate();
}

//! Takes note of a block. Returns whether the walk goes on through it.
bool Upstream::visit(Step& step)
{
    gr::block& block = *step.block;
    const bool stock = is_stock(block);
    const bool is_source = inputs_of(block) == 0;
    if (stock && gives_no_tags(block)) {
        return false;
    }
    if ((!stock || is_source) && !step.rate_settled) {
        TagOrigin& origin = d_origins.emplace_back(step.path);
        origin.signatures = { block.alias(),
                              block.name(),
                              fmt::format("{}{}", block.name(), block.unique_id()) };
        origin.trusted = step.path.trusted && (is_ours(block) || is_radio(block));
    }
    if (is_ours(block)) {
        // Our other blocks warn of mixers themselves.
        step.rate_settled = true;
        return block.name() == "resample";
    }
    if (is_source || (!stock && block.tag_propagation_policy() == gr::block::TPP_DONT)) {
        return false;
    }
    if (auto mixer = stock ? as_mixer(step.block) : std::nullopt) {
        d_mixers.push_back(std::move(*mixer));
    }
    if (const double ratio = ratio_of(block); ratio != 1) {
        step.path.ratio *= ratio;
        step.path.rate_changers.insert(step.path.rate_changers.begin(), name_of(block));
    }
    if (block.name() == "keep_one_in_n" && block.relative_rate() == 1) {
        step.path.undeclared = step.block;
    }
    step.path.trusted = step.path.trusted && stock;
    return true;
}

void Upstream::survey(const gr::block& block)
{
    d_origins.clear();
    d_mixers.clear();
    if (inputs_of(block) == 0) {
        return;
    }
    std::set<const gr::block*> seen;
    for (std::deque<Step> ahead{ { feeder_of(block, 0), { {}, 1, {}, {}, true } } };
         !ahead.empty();
         ahead.pop_front()) {
        Step step = ahead.front();
        if (seen.insert(step.block.get()).second && visit(step)) {
            for (int input = 0; input < inputs_of(*step.block); ++input) {
                ahead.push_back(
                    { feeder_of(*step.block, input), step.path, step.rate_settled });
            }
        }
    }
}

} // namespace gr::deepspace
