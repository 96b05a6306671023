// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/input_tags.h"
#include "blocks/tags.h"
#include "core/rate.h"
#include <gnuradio/deepspace/errors.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <algorithm>

namespace gr::deepspace {
namespace {

bool same_ratio(double a, double b) { return std::abs(a / b - 1) < 1e-12; }

//! Rounds away what multiplying by a ratio such as 0.1 adds to a whole rate.
double scaled_rate(double rate, double ratio)
{
    const double scaled = rate * ratio;
    return same_ratio(scaled, std::round(scaled)) ? std::round(scaled) : scaled;
}

} // namespace

void InputTags::for_each_run(std::vector<gr::tag_t>& tags,
                             uint64_t first,
                             size_t count,
                             const std::function<void(const MarkedRun&)>& visit)
{
    static const pmt::pmt_t rate_key = pmt::mp("rx_rate");
    std::stable_sort(
        tags.begin(), tags.end(), [](const gr::tag_t& a, const gr::tag_t& b) {
            return a.offset < b.offset;
        });
    auto tag = tags.begin();
    for (size_t done = 0; done < count;) {
        TagReader reader;
        bool marked = false;
        MarkedRun run;
        for (; tag != tags.end() && tag->offset <= first + done; ++tag) {
            if (tag->key == rate_key) {
                find_origin(tag->srcid);
            }
            if (reader.add(tag->key, tag->value)) {
                marked = true;
            } else {
                run.foreign.push_back(*tag);
            }
        }
        if (marked) {
            Marks& marks = run.marks.emplace(reader.marks());
            correct_rate(marks);
            check_rate(marks);
            // If the user gives a frequency that differs from the tag's, they have
            // allowed for any mixer.
            d_has_frequency =
                d_needs.given_frequency
                    ? d_has_frequency || marks.frequency == d_needs.given_frequency
                    : d_has_frequency || marks.frequency || marks.downconversion;
        }
        run.at = done;
        run.count = (tag != tags.end() ? tag->offset - first : count) - done;
        visit(run);
        done += run.count;
        d_taken += run.count;
    }
    if (d_needs.uses_frequency && d_has_frequency) {
        warn_of_mixers();
    }
}

void InputTags::find_origin(const pmt::pmt_t& signature)
{
    const std::vector<TagOrigin>& origins = d_upstream.origins();
    const std::string name =
        pmt::is_symbol(signature) ? pmt::symbol_to_string(signature) : "";
    const auto signer =
        std::find_if(origins.begin(), origins.end(), [&](const TagOrigin& each) {
            return std::count(each.signatures.begin(), each.signatures.end(), name) > 0;
        });
    if (signer != origins.end()) {
        d_origin = *signer;
        return;
    }
    d_origin = origins.empty() ? TagOrigin{} : origins.front();
    // gr-soapy does not sign its tags, but they are its own if no other block makes any.
    d_origin.trusted = d_origin.trusted && origins.size() == 1;
    for (const TagOrigin& other : origins) {
        if (same_ratio(other.ratio, d_origin.ratio) || d_needs.given_rate) {
            continue;
        }
        // The tag may be from before the change of rate, or from after it.
        const bool further = other.rate_changers.size() > d_origin.rate_changers.size();
        d_report.notice(
            "unsigned rate",
            fmt::format(
                "{} changes the rate, and the rx_rate tag does not say which block "
                "made it; if it was made before that change it is stale, so give {}",
                fmt::join((further ? other : d_origin).rate_changers, " and "),
                d_needs.rate_argument.empty() ? "the tag a srcid"
                                              : d_needs.rate_argument));
    }
}

void InputTags::correct_rate(Marks& marks)
{
    if (const auto block = d_origin.undeclared.lock();
        block && marks.sample_rate && !d_needs.given_rate &&
        !d_needs.rate_argument.empty() && drops_items(*block)) {
        throw ArgumentError(fmt::format(
            "the rx_rate tag of {:.14g} Hz is stale behind {}, which does not say "
            "by how much it decimates; give the true rate as {}",
            *marks.sample_rate,
            block->name(),
            d_needs.rate_argument));
    }
    const double ratio = d_origin.ratio;
    if (same_ratio(ratio, 1)) {
        return;
    }
    const auto scaled_count = [&](double items) {
        return to_count(std::ceil(std::abs(items) * ratio - 1e-6));
    };
    marks.invalid = scaled_count(static_cast<double>(marks.invalid));
    marks.gap = (marks.gap < 0 ? -1 : 1) * scaled_count(static_cast<double>(marks.gap));
    if (!marks.sample_rate) {
        return;
    }
    const double stale = *marks.sample_rate;
    marks.sample_rate = scaled_rate(stale, ratio);
    const std::string changers =
        fmt::format("{}", fmt::join(d_origin.rate_changers, " and "));
    if (!d_needs.given_rate) {
        d_report.notice(
            "stale rate",
            fmt::format(
                "the rx_rate tag of {:.14g} Hz is stale behind {}, so the rate is "
                "taken as {:.14g} Hz; times are late by the delay of any filter "
                "there, which deepspace.resample does not have",
                stale,
                changers,
                *marks.sample_rate));
    } else if (nearly_same_rate(stale, *d_needs.given_rate)) {
        d_report.notice(
            "stale rate",
            fmt::format("{} is {:.14g} Hz, but that is the rate before {}, which "
                        "makes it {:.14g} Hz; the times will be wrong",
                        d_needs.rate_argument,
                        *d_needs.given_rate,
                        changers,
                        *marks.sample_rate));
    }
}

//! Catches a change of rate that the flowgraph does not show, as in another program.
void InputTags::check_rate(const Marks& marks)
{
    if (marks.sample_rate || d_rate == 0) {
        d_rate = chosen_rate(d_needs.given_rate, marks.sample_rate).value_or(0);
    }
    if (d_origin.trusted || d_needs.rate_argument.empty() || !(d_rate > 0)) {
        return;
    }
    const auto measured = d_check.disproof(d_taken, marks, d_rate);
    if (!measured) {
        return;
    }
    if (!d_needs.given_rate) {
        throw ArgumentError(fmt::format(
            "the rx_rate tag of {:.14g} Hz is stale: the rx_time tags show {:.6g} "
            "samples a second, as behind a decimator; give the true rate as {}",
            d_rate,
            *measured,
            d_needs.rate_argument));
    }
    d_report.notice(
        "measured rate",
        fmt::format("{} is {:.14g} Hz, but the rx_time tags show {:.6g} samples a "
                    "second; unless the stream has regular gaps, that rate is wrong",
                    d_needs.rate_argument,
                    d_rate,
                    *measured));
}

void InputTags::warn_of_mixers()
{
    for (const Mixer& mixer : d_upstream.mixers()) {
        if (!d_report.has_noticed(mixer.name) && mixer.shifts()) {
            d_report.notice(
                mixer.name,
                fmt::format(
                    "{} shifts the signal but not its frequency tags, so the sky "
                    "frequency is wrong by that shift; use deepspace.steer in its "
                    "place{}",
                    mixer.name,
                    d_needs.frequency_argument.empty()
                        ? ""
                        : ", or give the shifted centre as " +
                              d_needs.frequency_argument));
        }
    }
}

bool input_ends_after(const gr::block& block, size_t items)
{
    const gr::buffer_reader_sptr input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && static_cast<size_t>(input->items_available()) == items;
}

} // namespace gr::deepspace
