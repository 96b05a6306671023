// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/vita49/packet_stream.h"
#include "core/leap_seconds.h"
#include <gnuradio/deepspace/errors.h>

#include <fmt/format.h>
#include <cmath>
#include <utility>

namespace gr::deepspace::vita49 {
namespace {

//! A change may come so many packets after the samples that it is dated for.
constexpr size_t context_delay = 256;
constexpr size_t most_waiting = size_t{ 1 } << 19;
constexpr size_t most_changes = 1024;

} // namespace

PacketStream::PacketStream(std::string name,
                           const Vita49Options& options,
                           PayloadSink& sink)
    : d_name(std::move(name)),
      d_options(options),
      d_sink(sink),
      d_continuity([this](const Payload& payload) { emit(payload); })
{
}

void PacketStream::add_samples(const Packet& packet)
{
    d_waiting.push_back(packet);
    if (d_waiting.size() > most_waiting) {
        stop_waiting();
    }
    release(context_delay);
}

void PacketStream::add_context(const Packet& packet, const uint8_t* payload)
{
    const auto given = parse_context(payload, packet.payload_bytes());
    if (!given) {
        ++d_malformed;
        return;
    }
    // The first value of each field holds for the samples that still wait.
    Context first = *d_context;
    first.take(*given, true);
    for (Change& change : d_changes) {
        change.context.take(*given, true);
    }
    Context next = d_newest;
    d_newest.take(*given, true);
    next.take(*given, false);
    if (!(next == d_newest)) {
        d_changes.push_back({ packet.stamp, d_released + d_waiting.size(), next });
        d_newest = next;
    }
    if (d_changes.size() > most_changes) {
        first = d_changes.front().context;
        d_changes.pop_front();
    }
    d_described = d_described || ((first.rate || d_options.sample_rate) &&
                                  (first.format || d_options.stored_bits));
    if (!(first == *d_context)) {
        adopt(first);
    }
}

void PacketStream::stop_waiting()
{
    const bool has_rate = d_context->rate || d_options.sample_rate;
    const bool has_depth = d_context->format || d_options.stored_bits;
    if (!has_rate || !has_depth) {
        throw ArgumentError(
            fmt::format("{}: no context packet gives {}",
                        d_name,
                        has_rate    ? "the depth of the samples; give it as `stored_bits`"
                        : has_depth ? "the rate; give it as `sample_rate`"
                                    : "the rate and the depth; give them as "
                                      "`sample_rate` and `stored_bits`"));
    }
    d_described = true;
    adopt(*d_context);
}

void PacketStream::flush()
{
    release(0);
    d_continuity.flush();
}

std::vector<std::string> PacketStream::warnings() const
{
    std::vector<std::string> all;
    if (d_has_coarse_time) {
        all.push_back(d_name +
                      ": its stamps give only whole seconds, so its times may be "
                      "up to a second early");
    }
    if (late() > 0) {
        all.push_back(d_name + ": packets that came late or twice are left out");
    }
    if (d_malformed > 0) {
        all.push_back(d_name + ": packets that cannot be read are left out");
    }
    return all;
}

Fields PacketStream::layout_of(const Context& context) const
{
    Fields fields;
    if (d_options.stored_bits) {
        fields.width = fields.bits = *d_options.stored_bits;
    } else if (context.format) {
        fields = fields_of(*context.format, d_name);
    }
    fields.scale = d_options.unit_scale ? std::ldexp(1.0F, 1 - fields.bits) : 1;
    return fields;
}

void PacketStream::adopt(const Context& context)
{
    d_fields = layout_of(context);
    d_context = std::make_shared<Context>(context);
}

//! The user's rate may refine the stream's own. A quite different one only renames it.
double PacketStream::stamps_rate() const
{
    const double own = d_context->rate.value_or(d_options.sample_rate.value_or(1));
    const double given = d_options.sample_rate.value_or(own);
    return std::abs(given - own) < 1e-3 * own ? given : own;
}

bool PacketStream::is_due(const Change& change, const Packet& packet) const
{
    constexpr double farthest_seconds = 10;
    const double rate = stamps_rate();
    const double early = change.stamp.samples_after(packet.stamp, rate);
    const bool is_dated = change.stamp.is_fine() &&
                          packet.stamp.scale != Stamp::Seconds::none &&
                          change.stamp.unit == packet.stamp.unit &&
                          change.stamp.scale == packet.stamp.scale &&
                          std::abs(early) < farthest_seconds * rate &&
                          (d_waiting.size() < 2 || !(d_waiting[1].stamp == packet.stamp));
    const double samples =
        8.0 * packet.payload_bytes() / (d_fields.width * d_fields.values());
    return is_dated ? early < samples / 2 : change.after <= d_released;
}

//! Other traffic can pass for a packet of the stream, but not in the form of its
//! neighbours.
bool PacketStream::is_stray() const
{
    const auto form = [](const Packet& packet) {
        return std::tuple(packet.prologue_bytes, packet.stamp.scale, packet.stamp.unit);
    };
    const auto own = form(d_waiting.front());
    const Packet& later = d_waiting[std::min<size_t>(d_waiting.size() - 1, 4)];
    return !(d_last && form(*d_last) == own) &&
           (form(later) != own || (d_last && d_waiting.size() == 1));
}

//! Learns from the first packets what the counter and a free-running count mean.
void PacketStream::survey(int64_t samples)
{
    for (size_t at = 1; at < std::min<size_t>(d_waiting.size(), 16); ++at) {
        const Packet& before = d_waiting[at - 1];
        const Packet& packet = d_waiting[at];
        d_is_counted = d_is_counted || packet.count != before.count;
        d_counts_samples =
            d_counts_samples || packet.stamp.fraction - before.stamp.fraction ==
                                    static_cast<uint64_t>(samples);
    }
}

Stamp PacketStream::unwrapped(Stamp stamp, double rate)
{
    if (stamp.unit == Stamp::Fraction::count && !d_counts_samples) {
        return { stamp.scale, Stamp::Fraction::none, stamp.seconds, 0 };
    }
    if (stamp.scale == Stamp::Seconds::none && stamp.unit != Stamp::Fraction::count) {
        const double part = stamp.part(rate);
        const double last = std::exchange(d_last_part, part);
        if (last < 1 && last - part > 0.5) {
            ++d_wraps;
        } else if (part < 1 && part - last > 0.5 && d_wraps > 0) {
            --d_wraps;
        }
        stamp.seconds = d_wraps;
    }
    return stamp;
}

void PacketStream::release(size_t kept)
{
    for (; d_described && d_waiting.size() > kept; d_waiting.pop_front(), ++d_released) {
        const Packet& packet = d_waiting.front();
        if (is_stray()) {
            ++d_malformed;
            continue;
        }
        for (; !d_changes.empty() && is_due(d_changes.front(), packet);
             d_changes.pop_front()) {
            adopt(d_changes.front().context);
        }
        const int64_t bits = int64_t{ 8 } * packet.payload_bytes() - packet.pad_bits;
        const int64_t fields = d_fields.within_words ? bits / 32 * (32 / d_fields.width) +
                                                           bits % 32 / d_fields.width
                                                     : bits / d_fields.width;
        const double rate = stamps_rate();
        if (const int64_t samples = fields / d_fields.values(); samples > 0) {
            if (!std::exchange(d_last, packet)) {
                survey(samples);
            }
            Payload payload{ packet, samples, rate, d_context };
            payload.packet.stamp = unwrapped(packet.stamp, rate);
            payload.is_counted = d_is_counted;
            d_continuity.push(payload);
        }
    }
}

//! Returns the time of a payload, if that does not follow from the one before.
std::optional<Time> PacketStream::time_of(const Payload& payload)
{
    const Stamp& stamp = payload.packet.stamp;
    const bool is_gps = stamp.scale == Stamp::Seconds::gps;
    if (payload.restarts) {
        d_has_coarse_time = d_has_coarse_time ||
                            ((!stamp.is_fine() || stamp.unit == Stamp::Fraction::count) &&
                             stamp.scale != Stamp::Seconds::none);
        d_stamped =
            Time{ stamp.seconds + (is_gps ? gps_epoch : 0) } + stamp.part(payload.rate);
        d_since_stamped = 0;
    }
    d_since_stamped += payload.gap;
    const double elapsed = static_cast<double>(d_since_stamped) / payload.rate;
    d_since_stamped += payload.samples;
    if (!is_gps) {
        // A count with no seconds is no date. It shows only how far a stream has jumped.
        const bool is_dated = stamp.scale != Stamp::Seconds::none;
        const Time time = d_stamped + (is_dated ? 0 : -d_undated_start.value_or(0));
        if (!is_dated && !d_undated_start) {
            d_undated_start = d_stamped - Time{};
            return Time{};
        }
        return payload.restarts && (is_dated || stamp.is_fine()) ? std::optional(time)
                                                                 : std::nullopt;
    }
    const Time counted = d_stamped + elapsed;
    const Time utc = without_leap_seconds(counted);
    const int64_t ahead = 2 * (counted.seconds - utc.seconds) + (utc.leap ? 1 : 0);
    return std::exchange(d_gps_ahead, ahead) != ahead || payload.restarts
               ? std::optional(utc)
               : std::nullopt;
}

void PacketStream::emit(const Payload& payload)
{
    const Context& context = *payload.context;
    const Indicators& trailer = payload.packet.trailer;
    const bool mirrored = trailer.inverted().value_or(context.inverted.value_or(false));
    FrameRun run = d_run;
    if (payload.context != d_emitted || mirrored != d_mirrored) {
        Fields fields = layout_of(context);
        fields.mirrored = mirrored;
        if (!d_emitted || context.format != d_emitted->format || mirrored != d_mirrored) {
            d_sink.use(fields);
        }
        run.rate = payload.rate;
        run.bits = fields.bits;
        run.frequency = context.frequency(payload.rate, fields);
        d_emitted = payload.context;
        d_mirrored = mirrored;
    }
    run.flagged = !trailer.valid().value_or(context.valid.value_or(true));
    run.time = time_of(payload);
    run.gap = payload.gap;
    // Where a stamp shows no gap before a packet that lost samples, they were lost inside
    // it.
    run.flagged = run.flagged ||
                  (trailer.lost_samples().value_or(false) && !run.time && run.gap == 0);
    if (run.time || run.gap != 0 ||
        std::tie(run.rate, run.bits, run.frequency, run.flagged) !=
            std::tie(d_run.rate, d_run.bits, d_run.frequency, d_run.flagged)) {
        d_sink.begin(d_run = run);
    }
    d_sink.add(payload.packet.offset + payload.packet.prologue_bytes, payload.samples);
}

} // namespace gr::deepspace::vita49
