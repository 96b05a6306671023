// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/tag_corrector.h"
#include "pipeline/clock.h"
#include <gnuradio/deepspace/errors.h>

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

void TagCorrector::start(const gr::block& block, int port)
{
    d_origins = origins_of(block, port);
    d_origin = nullptr;
    d_radio_marks.reset();
    d_radio_time.reset();
    d_last_time.reset();
}

void TagCorrector::find_origin(const gr::tag_t& tag, const Marks& marks)
{
    if (d_origins.empty() || (d_origin != nullptr && tag.srcid == d_signature)) {
        return;
    }
    d_signature = tag.srcid;
    const std::string name =
        pmt::is_symbol(tag.srcid) ? pmt::symbol_to_string(tag.srcid) : "";
    const auto first_that = [&](const auto& fits) {
        const auto found = std::find_if(d_origins.begin(), d_origins.end(), fits);
        return found == d_origins.end() ? nullptr : &*found;
    };
    d_origin = first_that([&](const TagOrigin& each) {
        return std::count(each.signatures.begin(), each.signatures.end(), name) > 0;
    });
    // gr-soapy does not sign its tags, but they hold the radio's own rate.
    if (d_origin == nullptr) {
        d_origin = first_that([&](const TagOrigin& each) {
            return each.radio && each.radio_rate() == marks.sample_rate;
        });
    }
    const bool is_sure = d_origin != nullptr || d_origins.size() == 1;
    d_origin = d_origin != nullptr ? d_origin : &d_origins.front();
    d_is_trusted = d_origin->trusted && is_sure;
    name_unknown_blocks(is_sure ? *d_origin : d_origins.back());
    for (const TagOrigin& other : d_origins) {
        if (is_sure || d_needs.given_rate ||
            same_ratio(other.alteration().effect.ratio, alteration().effect.ratio)) {
            continue;
        }
        // The tag may be from before the change of rate, or from after it.
        const bool further =
            other.rate_changers().size() > d_origin->rate_changers().size();
        d_report.notice(
            "unsigned rate",
            fmt::format(
                "{} changes the rate, and the rx_rate tag does not say which block "
                "made it; if it was made before that change it is stale, so give {}",
                fmt::join((further ? other : *d_origin).rate_changers(), " and "),
                d_needs.rate_argument.empty() ? "the tag a srcid"
                                              : d_needs.rate_argument));
    }
}

void TagCorrector::name_unknown_blocks(const TagOrigin& origin)
{
    // A block that is further off than the tags' likely maker has not been allowed for.
    const auto unasked =
        static_cast<ptrdiff_t>(origin.passages.size() - d_origin->passages.size());
    std::vector<std::string> names;
    for (const Passage& passage : origin.passages) {
        const auto alters = [&] {
            const Effect effect = passage.effect();
            return effect.delay != effect.tag_delay || effect.shift != 0;
        };
        if (!passage.is_known ||
            (&passage - origin.passages.data() < unasked && alters())) {
            names.push_back(passage.name);
        }
    }
    if (!names.empty() && !d_needs.delay) {
        d_report.notice(
            "unknown blocks",
            fmt::format(
                "the stream passes through {}, which may delay, shift or mirror the "
                "signal and leave its tags as they were; the samples are kept as "
                "they come{}",
                fmt::join(names, " and "),
                d_needs.rate_argument.empty()
                    ? ""
                    : ", and the option delay takes any delay there, or 0"));
    }
}

Alteration TagCorrector::alteration() const
{
    return d_origin != nullptr ? d_origin->alteration() : Alteration{};
}

std::optional<TagOrigin::Doubt> TagCorrector::look_for_changes()
{
    return d_origin != nullptr ? d_origin->look_for_changes() : std::nullopt;
}

uint64_t TagCorrector::lead() const
{
    double most = 0;
    for (const TagOrigin& origin : d_origins) {
        most = std::max(most, origin.alteration().effect.tag_delay);
    }
    // A block that counts in single precision may place them one item later.
    return most > 0 ? to_count(most) + 1 : 0;
}

uint64_t TagCorrector::correct(uint64_t index, Marks& marks)
{
    if (d_origin != nullptr && d_origin->radio) {
        correct_radio(index, marks);
    }
    correct_rate(marks);
    check_rate(index, marks);
    const Effect effect = alteration().effect;
    const bool has_coarse_tags = effect.tag_error > 1;
    if (has_coarse_tags && marks.time && d_rate > 0) {
        keep_to_clock(index, marks, effect.tag_error);
    }
    const double given = d_needs.delay.value_or(0);
    if (marks.record) {
        marks.record->is_displaced = effect.delay != 0 || given != 0 || has_coarse_tags;
    }
    // The sample that a tag speaks of comes so many items after the tag.
    const double late = effect.delay - effect.tag_delay + given * d_rate;
    const double later = std::max(std::round(late), 0.0);
    if (marks.time && later != late && d_rate > 0) {
        marks.time = *marks.time + (later - late) / d_rate;
    }
    return to_count(later);
}

//! A tag that went through a lower rate or a vector has been moved to a whole item there.
void TagCorrector::keep_to_clock(uint64_t index, Marks& marks, double tag_error)
{
    if (d_last_time) {
        const auto since = static_cast<int64_t>(index - d_last_time->first);
        const Time counted = time_after(d_last_time->second, since, 0, d_rate);
        if (std::abs(*marks.time - counted) * d_rate <= tag_error + 0.5) {
            marks.time = counted;
            return;
        }
    }
    d_last_time = { index, *marks.time };
}

void TagCorrector::correct_radio(uint64_t index, Marks& marks)
{
    const std::optional<Marks> before = std::exchange(d_radio_marks, marks);
    if (!marks.time) {
        // Only an overflow makes a radio repeat its tags.
        if (before && marks.sample_rate == before->sample_rate &&
            marks.frequency == before->frequency) {
            marks.invalid = std::max<uint64_t>(marks.invalid, 1);
            d_report.notice(
                "overflow",
                "the radio has lost samples, and has no clock to tell how many; "
                "each such place is tagged invalid, and later times are early");
        }
        return;
    }
    if (!d_origin->radio->counts_bytes) {
        return;
    }
    // The count is twice the true one at the start of each of the driver's buffers, as
    // after an overflow, and is less within them. So only a step forward is believed.
    const Time time = Time{} + (*marks.time - Time{}) / 2;
    const auto& radio = alteration().radio;
    const bool rate_holds =
        !radio || radio->sample_rate == before.value_or(marks).sample_rate;
    if (!d_radio_time ||
        (rate_holds &&
         (time - d_radio_time->second) * d_rate >=
             static_cast<double>(index - d_radio_time->first) + tag_slack)) {
        d_radio_time = { index, time };
        marks.time = time;
    } else {
        marks.time.reset();
    }
}

Marks TagCorrector::restated_rate()
{
    Marks marks;
    marks.sample_rate = d_tagged_rate;
    correct_rate(marks);
    d_rate = chosen_rate(d_needs.given_rate, marks).value_or(0);
    return marks;
}

void TagCorrector::correct_rate(Marks& marks)
{
    if (d_origin == nullptr) {
        return;
    }
    const auto [effect, radio] = alteration();
    if (!same_ratio(effect.ratio, 1)) {
        const auto scaled_count = [ratio = effect.ratio](double items) {
            return to_count(std::ceil(std::abs(items) * ratio - 1e-6));
        };
        marks.invalid = scaled_count(static_cast<double>(marks.invalid));
        marks.gap =
            (marks.gap < 0 ? -1 : 1) * scaled_count(static_cast<double>(marks.gap));
    }
    if (!marks.sample_rate) {
        return;
    }
    const double tagged = *marks.sample_rate;
    if (const auto block = d_origin->undeclared(); block && !d_needs.given_rate &&
                                                   !d_needs.rate_argument.empty() &&
                                                   drops_items(*block)) {
        throw ArgumentError(fmt::format(
            "the rx_rate tag of {:.14g} Hz is stale behind {}, which does not "
            "say by how much it decimates; give the true rate as {}",
            tagged,
            block->name(),
            d_needs.rate_argument));
    }
    if (!std::exchange(d_tagged_rate, tagged)) {
        d_given_rate_is_tagged =
            d_needs.given_rate && nearly_same_rate(tagged, *d_needs.given_rate);
    }
    const double sent = radio ? radio->sample_rate : tagged;
    marks.sample_rate =
        same_ratio(effect.ratio, 1) ? sent : scaled_rate(sent, effect.ratio);
    marks.overrules_rate =
        d_given_rate_is_tagged && (radio || marks.sample_rate != tagged);
    if (same_ratio(effect.ratio, 1) || d_report.has_noticed("stale rate")) {
        return;
    }
    const std::string changers =
        fmt::format("{}", fmt::join(d_origin->rate_changers(), " and "));
    if (!d_needs.given_rate) {
        d_report.notice(
            "stale rate",
            fmt::format("the rx_rate tag of {:.14g} Hz is stale behind {}, so "
                        "the rate is taken as {:.14g} Hz",
                        tagged,
                        changers,
                        *marks.sample_rate));
    } else if (marks.overrules_rate) {
        d_report.notice(
            "stale rate",
            fmt::format("{} is {:.14g} Hz, but that is the rate before {}, so "
                        "the rate is taken as {:.14g} Hz",
                        d_needs.rate_argument,
                        *d_needs.given_rate,
                        changers,
                        *marks.sample_rate));
    }
}

//! Catches a change of rate that the flowgraph does not show, as in another program.
void TagCorrector::check_rate(uint64_t index, const Marks& marks)
{
    if (marks.sample_rate || d_rate == 0) {
        d_rate = chosen_rate(d_needs.given_rate, marks).value_or(0);
    }
    if (d_is_trusted || d_needs.rate_argument.empty() || !(d_rate > 0)) {
        return;
    }
    const auto measured = d_check.disproof(index, marks, d_rate);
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

} // namespace gr::deepspace
