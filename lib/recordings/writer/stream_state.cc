// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/writer/stream_state.h"
#include "core/calendar.h"
#include "formats/registry.h"
#include "pipeline/clock.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <utility>

namespace gr::deepspace {
namespace {

//! Rates that differ by less than this share differ only by floating-point rounding.
constexpr double rounding_share = 1e-12;
//! In samples: the drift at which a record's time is stepped, and the largest step. The
//! time of an RDEF file can be stepped once a second, which limits the error of its rate.
constexpr double least_step = 0.25;
constexpr double most_step = 0.45;
constexpr double most_rate_error_hz = 0.4;

void require_date(const Time& time)
{
    if (time.seconds < to_time({ 1900, 1, 0 })->seconds ||
        time.seconds > to_time({ 3000, 365, 0 })->seconds) {
        throw ArgumentError(fmt::format("the stream's time, {} s after 1970, is not in "
                                        "the years 1900 to 3000; give start_time",
                                        time.seconds));
    }
}

} // namespace

StreamState::StreamState(const WriteOptions& options,
                         const Format& format,
                         const Encoder& encoder,
                         Report& report)
    : d_options(options),
      d_format(format),
      d_encoder(encoder),
      d_report(report),
      d_bits(options.bits.value_or(16)),
      d_shift_pending(options.start || options.start_now)
{
    if (!is_depth(d_bits)) {
        throw ArgumentError(
            fmt::format("bits is {}; it must be 1, 2, 4, 8 or 16", d_bits));
    }
    if (options.frequency && !std::isfinite(*options.frequency)) {
        throw ArgumentError(fmt::format("frequency is {}; it must be a number of hertz",
                                        *options.frequency));
    }
    if (options.sample_rate) {
        storable_rate(*options.sample_rate, d_bits);
    }
    if (options.start) {
        require_date(*options.start);
    }
}

uint32_t StreamState::storable_rate(double hz, int bits) const
{
    if (!(hz > 0) || std::isinf(hz)) {
        throw ArgumentError(
            fmt::format("the sample rate is {}; it must be above zero", hz));
    }
    const uint32_t nearest = d_encoder.nearest_rate(hz, bits);
    if (!nearly_same_rate(hz, nearest) || std::abs(hz - nearest) > most_rate_error_hz) {
        throw SampleRateError(
            fmt::format("{} cannot hold a sample rate of {} Hz at {} bits, since {}; the "
                        "nearest that it can hold is {} Hz",
                        d_format.title,
                        hz,
                        bits,
                        d_encoder.rate_rule(bits),
                        nearest),
            fmt::format("resample the stream first, as with the block "
                        "resample(output_rate={})",
                        nearest),
            hz);
    }
    return nearest;
}

Change StreamState::update(const Marks& marks, bool in_record)
{
    Change change;
    const bool first = !started();
    const Rate rate_before = d_rate;
    const int bits_before = d_bits;
    update_rate(marks);
    if (first) {
        begin(marks);
    }
    Time stated = now();
    if (marks.time) {
        learn_shift(*marks.time);
        stated = on_our_clock(*marks.time);
        require_date(stated);
        update_time(stated, marks.gap != 0, change);
    }
    if (marks.record && update_example(*marks.record, stated) && !in_record) {
        set_anchor(stated);
        d_creep = {};
    }
    if (d_bits != bits_before || d_rate != rate_before) {
        storable_rate(d_rate.hz(), d_bits);
        if (const std::string caution = d_encoder.caution(d_rate.numerator, d_bits);
            !caution.empty()) {
            d_report.notice("rate", caution);
        }
        change.break_reason =
            first ? ""
                  : fmt::format(
                        "the stream changed to {} Hz at {} bits", d_rate.hz(), d_bits);
    }
    if (first) {
        d_tuning = { Downconversion::fixed(d_options.frequency.value_or(0),
                                           whole_second(now())) };
        if (!d_options.frequency && !marks.frequency && !marks.downconversion) {
            d_report.notice("frequency",
                            "the stream has no rx_freq tag and no frequency was given, "
                            "so the headers say 0 Hz");
        }
    }
    update_tuning(marks, change);
    return change;
}

void StreamState::update_rate(const Marks& marks)
{
    if (started() && !marks.sample_rate) {
        return;
    }
    const auto hz = chosen_rate(d_options.sample_rate, marks);
    if (!hz) {
        throw ArgumentError(
            "the first sample has no rx_rate tag, so sample_rate must be given");
    }
    if (started() && *hz == d_reported_rate) {
        return;
    }
    const Rate rate{ storable_rate(*hz, d_options.bits.value_or(16)), 1 };
    if (started() && rate != d_rate) {
        set_anchor(now() + -drift());
    }
    d_rate = rate;
    d_reported_rate = std::abs(*hz - rate.hz()) > rounding_share * *hz ? *hz : rate.hz();
    d_keeps_whole_rate = false;
}

void StreamState::advance(int64_t samples)
{
    d_since_anchor += samples;
    if (!d_keeps_whole_rate) {
        const double gained =
            d_rate.seconds(samples) * (1 - d_rate.hz() / d_reported_rate);
        d_drift += gained;
        d_drift_since_tag += gained;
    }
}

double StreamState::step_towards_radio()
{
    const double period = d_rate.seconds(1);
    if (std::abs(d_drift) < least_step * period) {
        return 0;
    }
    const double step = -std::clamp(d_drift, -most_step * period, most_step * period);
    d_anchor = now() + step;
    d_since_anchor = 0;
    d_drift += step;
    return step;
}

void StreamState::remove_drift()
{
    if (drift() != 0) {
        set_anchor(now() + -drift());
    }
}

void StreamState::begin(const Marks& marks)
{
    const double delay = d_options.delay.value_or(0);
    if (d_options.start) {
        set_anchor(delay == 0 ? *d_options.start : *d_options.start + -delay);
        return;
    }
    // A time that a recording holds is copied as it is.
    if (marks.time && !d_options.start_now && (!is_unset(*marks.time) || marks.record)) {
        set_anchor(*marks.time);
        return;
    }
    if (!d_options.start_now && !marks.is_live) {
        throw ArgumentError(no_utc_message(fmt::format("stored as {}", d_format.title)));
    }
    set_anchor((d_options.system_clock ? d_options.system_clock(d_rate.hz())
                                       : system_time(d_rate.hz())) +
               -delay);
    if (!d_options.start_now) {
        d_report.notice("time", system_time_warning(*d_anchor));
    }
}

void StreamState::set_anchor(const Time& time)
{
    d_anchor = time;
    d_since_anchor = 0;
    d_drift = 0;
}

// When `start` is given, the tags still say how much time has passed, and so show the
// gaps.
void StreamState::learn_shift(const Time& tagged)
{
    if (d_shift && !d_options.start && !d_options.start_now && !is_unset(tagged)) {
        // The radio's clock has been set, and is better than the system's.
        d_shift.reset();
    } else if ((std::exchange(d_shift_pending, false) ||
                (!d_shift && is_unset(tagged) && !is_unset(now()))) &&
               tagged - now() != 0) {
        d_shift = { tagged, now() };
    } else if (d_shift && tagged.leap) {
        d_shift = { tagged, on_our_clock(tagged) };
    }
}

Time StreamState::on_our_clock(const Time& tagged) const
{
    return d_shift ? (*d_shift)(tagged) : tagged;
}

void StreamState::update_time(const Time& time, bool exact, Change& change)
{
    const double slack = exact ? 0.5 : tag_slack;
    double late =
        ((time - *d_anchor) - d_rate.seconds(d_since_anchor) + d_drift) * d_rate.hz();
    const double by_rate = std::exchange(d_drift_since_tag, 0) * d_rate.hz();
    const bool fits_whole_rate =
        std::abs(late) >= slack && std::abs(late - by_rate) < slack;
    d_keeps_whole_rate = d_keeps_whole_rate || fits_whole_rate;
    if (fits_whole_rate || (d_creep.shown_by(late) && std::abs(late) < slack)) {
        d_drift -= std::exchange(late, 0) / d_rate.hz();
    }
    const bool jumps = std::abs(late) >= slack;
    if (jumps && late < 0) {
        change.break_reason =
            fmt::format("time went back by {:.9g} s", -late / d_rate.hz());
    }
    change.missing = jumps && late > 0 ? to_count(late) : 0;
    if (drift() != 0 && !time.leap && change.missing > 0 && late < d_rate.hz()) {
        // The samples stay on the grid of the record that is open.
        d_since_anchor += change.missing;
    } else if (jumps || time.leap) {
        set_anchor(time);
    }
    if (time.leap && !d_tuning.model.epoch.leap) {
        // From here on the model must count the extra second.
        d_tuning = tuning_at(whole_second(time));
    }
}

bool StreamState::update_example(const StoredHeader& stored, const Time& time)
{
    const Codec* codec = find_codec(stored.format);
    if (codec == nullptr || !codec->format().gives_codes ||
        stored.bytes.size() != codec->format().header_size) {
        return false;
    }
    Record record = codec->decode(stored.bytes.data(),
                                  d_shift ? d_shift->from + (time - d_shift->to) : time);
    if (record.faults != 0 || record.layout.rate != d_rate) {
        return false;
    }
    record.start = on_our_clock(record.start);
    const double since = time - record.start;
    const int64_t slot = to_count(since * d_rate.hz());
    const bool fits = slot >= 0 && slot < record.layout.samples &&
                      std::abs(since - d_rate.seconds(slot)) <= 2 * time_tolerance;
    if (!fits && !stored.is_displaced) {
        return false;
    }
    record.layout.samples = fits ? record.layout.samples : 0;
    d_source_record = { codec, {}, record };
    std::copy(stored.bytes.begin(), stored.bytes.end(), d_source_record->header.begin());
    d_bits = d_options.bits.value_or(record.layout.bits);
    return fits;
}

void StreamState::update_tuning(const Marks& marks, Change& change)
{
    if (d_options.frequency) {
        if (!(std::abs(*d_options.frequency - d_tuning.frequency_at(now())) < 1e-5) ||
            d_tuning.model.phase[2] != 0) {
            d_tuning = { Downconversion::fixed(*d_options.frequency,
                                               whole_second(now())) };
            change.retuned = true;
        }
    } else if (marks.downconversion) {
        Downconversion model = *marks.downconversion;
        model.epoch = on_our_clock(model.epoch);
        if (!std::isfinite(model.lo)) {
            d_report.notice("frequency",
                            "the stream does not know its sky frequency and no frequency "
                            "was given, so the headers' oscillators say 0 Hz");
            model.lo = 0;
        }
        const double whole = std::floor(model.lo);
        model.add_tone(model.lo - whole, Time{});
        model.lo = whole;
        const bool on_epoch = std::abs(now() - model.epoch) < time_tolerance;
        d_tuning = { model, on_epoch ? marks.frequency.value_or(unknown) : unknown };
        change.retuned = true;
    } else if (marks.frequency && std::isfinite(*marks.frequency) &&
               !(std::abs(*marks.frequency - d_tuning.frequency_at(now())) < 1e-5)) {
        d_tuning = { Downconversion::fixed(*marks.frequency, whole_second(now())) };
        change.retuned = true;
    }
}

Tuning StreamState::tuning_at(const Time& second) const
{
    return { d_tuning.model.about(second),
             second - d_tuning.model.epoch == 0 ? d_tuning.frequency_at_epoch : unknown };
}

} // namespace gr::deepspace
