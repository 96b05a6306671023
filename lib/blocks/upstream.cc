// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/upstream.h"
#include "core/text.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/blocks/tag_gate.h>
#include <algorithm>
#include <array>
#include <deque>
#include <map>
#include <thread>
#include <utility>

namespace gr::deepspace {
namespace {

//! Whether no tag of time or frequency ever comes out of this block.
bool gives_no_tags(gr::block& block)
{
    // With a single key, a gate has the same policy but passes on every other tag itself.
    if (const auto* gate = dynamic_cast<const gr::blocks::tag_gate*>(&block)) {
        return gate->single_key().empty() &&
               block.tag_propagation_policy() == gr::block::TPP_DONT;
    }
    return is_generator(block) ||
           (is_stock(block) &&
            begins_with(block.name(), { "file_source", "wavfile_source" }));
}

//! Counts as a shift the aliasing that brings a passband into the stream's band.
Effect aliased(Effect effect)
{
    if (effect.passband) {
        const double turns = std::round(*effect.passband);
        effect.shift -= turns;
        effect.passband = *effect.passband - turns;
    }
    return effect;
}

Effect followed_by(Effect first, const Effect& next, bool mirrors)
{
    first = next.ratio == 1 ? first : aliased(first);
    const auto carried = [&](double cycles) {
        return (mirrors ? -cycles : cycles) / next.ratio + next.shift;
    };
    return { first.ratio * next.ratio,
             first.delay * next.ratio + next.delay,
             // The scheduler rounds a tag's place at each block.
             std::floor(first.tag_delay * next.ratio + next.tag_delay + 0.5),
             carried(first.shift),
             first.shift_error / next.ratio + next.shift_error,
             next.passband || !first.passband ? next.passband : carried(*first.passband),
             first.spread * next.ratio + next.spread,
             first.tag_error * next.ratio + next.tag_error };
}

//! What two paths must share, if the block that joins them is to keep the tags true.
std::array<double, 3> outcome_of(const std::vector<Passage>& passages)
{
    Effect all;
    for (const Passage& passage : passages) {
        all = followed_by(all, passage.effect(), passage.mirrors);
    }
    return { all.ratio, all.delay, all.shift };
}

void doubt_the_joins(std::vector<TagOrigin>& origins)
{
    for (TagOrigin& origin : origins) {
        for (Passage& passage : origin.passages) {
            passage.is_known = passage.is_known &&
                               (passage.input || inputs_of(*passage.block.lock()) == 1);
        }
    }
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

void TagOrigin::ask_all()
{
    const bool is_first = d_watches.size() != passages.size();
    d_watches.resize(passages.size());
    d_ratios_after.clear();
    Effect all;
    for (const Passage& passage : passages) {
        if (is_first) {
            d_watches[d_ratios_after.size()].setting = passage.setting();
        }
        all = followed_by(all, passage.effect(), passage.mirrors);
        d_ratios_after.push_back(all.ratio);
    }
    for (double& ratio : d_ratios_after) {
        ratio = all.ratio / ratio;
    }
    d_alteration.effect = aliased(all);
    if (radio && d_radio_settings.sample_rate == 0) {
        d_radio_settings = radio->settings().value_or(d_radio_settings);
    }
}

// A change came after all that the block had written when it was last seen unchanged. It
// has taken effect once the block has ended the work that it was doing.
void TagOrigin::watch(Watch& watch,
                      const gr::block_sptr& changer,
                      double ratio,
                      const std::function<std::optional<bool>()>& has_changed,
                      std::optional<Doubt>& doubt)
{
    const auto place = [&] {
        return static_cast<double>(changer->nitems_written(0)) * ratio;
    };
    const double before = place();
    const std::optional<bool> changed = has_changed();
    if (!changed) {
        return;
    }
    if (*changed || (watch.is_unsettled && before > watch.place)) {
        const double end = *changed ? place() : before;
        doubt = { std::min(watch.place, doubt ? doubt->first : watch.place),
                  std::max(end, doubt ? doubt->end : end) };
        watch.is_unsettled = *changed;
        watch.place = end;
    } else if (!watch.is_unsettled) {
        watch.place = before;
    }
}

std::optional<TagOrigin::Doubt> TagOrigin::look_for_changes()
{
    const auto runs = [](const std::weak_ptr<gr::block>& weak) {
        const gr::block_sptr alive = weak.lock();
        return alive && alive->detail();
    };
    if (!runs(block) ||
        !std::all_of(passages.begin(), passages.end(), [&](const auto& each) {
            return runs(each.block) && runs(each.changer);
        })) {
        return {};
    }
    std::optional<Doubt> doubt;
    const auto is_retuned = [&]() -> std::optional<bool> {
        const auto now = radio->settings();
        if (!now) {
            return {};
        }
        const Radio::Settings before = std::exchange(d_radio_settings, *now);
        const bool changed =
            now->frequency != before.frequency || now->sample_rate != before.sample_rate;
        d_alteration.radio = changed ? now : d_alteration.radio;
        return changed;
    };
    if (radio) {
        watch(d_radio_watch, block.lock(), d_alteration.effect.ratio, is_retuned, doubt);
    }
    for (size_t at = 0; at < passages.size(); ++at) {
        const auto has_changed = [&] {
            const double now = passages[at].setting();
            return std::exchange(d_watches[at].setting, now) != now;
        };
        watch(d_watches[at],
              passages[at].changer.lock(),
              d_ratios_after[at],
              has_changed,
              doubt);
    }
    if (doubt) {
        ask_all();
        doubt->end += d_alteration.effect.spread;
    }
    return doubt;
}

std::vector<std::string> TagOrigin::rate_changers() const
{
    std::vector<std::string> names;
    double before = d_alteration.effect.ratio;
    for (size_t at = 0; at < passages.size(); before = d_ratios_after[at++]) {
        if (d_ratios_after[at] != before) {
            names.push_back(passages[at].name);
        }
    }
    return names;
}

gr::block_sptr TagOrigin::undeclared() const
{
    for (const Passage& passage : passages) {
        if (gr::block_sptr each = passage.block.lock();
            each && passage.name == "keep_one_in_n" && each->relative_rate() == 1) {
            return each;
        }
    }
    return nullptr;
}

std::vector<TagOrigin> origins_of(const gr::block& block, int port)
{
    struct Step {
        Port port;
        std::vector<Passage> passages;
        bool is_all_stock;
    };
    std::vector<TagOrigin> origins;
    std::map<const gr::block*, std::array<double, 3>> seen;
    bool has_unlike_paths = false;
    for (std::deque<Step> ahead{ { feeder_of(block, port), {}, true } }; !ahead.empty();
         ahead.pop_front()) {
        Step step = ahead.front();
        gr::block& reached = *step.port.block;
        if (gives_no_tags(reached)) {
            continue;
        }
        const auto outcome = outcome_of(step.passages);
        if (const auto [first, is_new] = seen.emplace(&reached, outcome); !is_new) {
            has_unlike_paths = has_unlike_paths || first->second != outcome;
            continue;
        }
        const bool stock = is_stock(reached);
        const bool is_last =
            inputs_of(reached) == 0 || is_ours(reached) ||
            (!stock && reached.tag_propagation_policy() == gr::block::TPP_DONT);
        if (is_last || !stock) {
            TagOrigin& origin = origins.emplace_back();
            origin.signatures = { reached.alias(),
                                  reached.name(),
                                  fmt::format(
                                      "{}{}", reached.name(), reached.unique_id()) };
            origin.block = step.port.block;
            origin.radio = Radio::at(step.port);
            origin.passages = step.passages;
            origin.trusted = step.is_all_stock && (is_ours(reached) || is_radio(reached));
            origin.ask_all();
        }
        if (!is_last) {
            step.passages.insert(step.passages.begin(), passage_through(step.port));
            const std::optional<int> only = step.passages.front().input;
            const int end = only ? *only + 1 : inputs_of(reached);
            for (int input = only.value_or(0); input < end; ++input) {
                ahead.push_back({ feeder_of(reached, input),
                                  step.passages,
                                  step.is_all_stock && stock });
            }
        }
    }
    if (has_unlike_paths) {
        doubt_the_joins(origins);
    }
    return origins;
}

} // namespace gr::deepspace
