// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/vita49/live_records.h"
#include "pipeline/clock.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace::vita49 {
namespace {

using namespace std::chrono_literals;

//! The streams that have shown themselves within this time are the channels.
constexpr auto census_time = 200ms;
//! Packets are held for no longer than this, while those after them are awaited.
constexpr auto longest_hold = 200ms;
constexpr auto longest_wait_for_context = 15s;
//! A context is awaited for less, if the options can stand in for it.
constexpr auto short_wait_for_context = 2s;
constexpr size_t most_held = size_t{ 1 } << 28;

} // namespace

LiveRecords::LiveRecords(std::string name, const Vita49Options& options, Warn warn)
    : d_name(std::move(name)),
      d_options(options),
      d_warn(std::move(warn)),
      d_stream(d_name, options, *this)
{
}

bool LiveRecords::is_packets(const uint8_t* datagram, size_t size)
{
    size_t at = 0;
    while (const auto packet = parse_packet(datagram + at, size - at)) {
        at += packet->bytes;
    }
    return at == size && size > 0;
}

void LiveRecords::add(const uint8_t* datagram, size_t size)
{
    while (const auto packet = parse_packet(datagram, size)) {
        d_streams.add({ packet->id }, *packet);
        const bool is_samples = packet->kind == Packet::Kind::samples;
        if (is_samples && !d_first_arrival) {
            d_first_arrival = SteadyClock::now();
        }
        const bool is_wanted = is_samples ? !d_chosen || d_chosen->id == packet->id
                                          : packet->kind == Packet::Kind::context;
        if (is_wanted && d_bytes.size() < most_held) {
            d_bytes.insert(d_bytes.end(), datagram, datagram + packet->bytes);
        }
        datagram += packet->bytes;
        size -= packet->bytes;
    }
}

void LiveRecords::pass_on_packets()
{
    const uint32_t samples_id = d_chosen.value().id;
    const uint32_t context_id = d_streams.context_of({ samples_id }).id;
    const size_t size = d_bytes.size();
    d_bytes.resize(size + field_slack);
    for (;;) {
        const size_t at = d_parsed - d_bytes_offset;
        auto packet = parse_packet(&d_bytes[at], size - at);
        if (!packet) {
            break;
        }
        packet->offset = d_parsed;
        d_parsed += packet->bytes;
        if (packet->kind == Packet::Kind::context && packet->id == context_id) {
            d_stream.add_context(*packet, &d_bytes[at + packet->prologue_bytes]);
        } else if (packet->kind == Packet::Kind::samples && packet->id == samples_id) {
            packet->trailer = { packet->has_trailer
                                    ? word_at(&d_bytes[at + packet->bytes - 4])
                                    : 0 };
            d_stream.add_samples(*packet);
        }
    }
    const auto now = SteadyClock::now();
    const bool has_options = d_options.sample_rate && d_options.stored_bits;
    if (!d_stream.is_described() &&
        (size >= most_held ||
         now - d_first_arrival.value() >
             (has_options ? short_wait_for_context : longest_wait_for_context))) {
        d_stream.stop_waiting();
    }
    if (now - d_last_emitted > longest_hold) {
        d_stream.flush();
    }
    d_bytes.resize(size);
}

void LiveRecords::take_records(std::vector<uint8_t>& to)
{
    if (!d_first_arrival) {
        // Only contexts have come, and the newest are enough.
        d_bytes.resize(d_bytes.size() > most_held / 256 ? 0 : d_bytes.size());
        return;
    }
    if (!d_chosen) {
        if (SteadyClock::now() - *d_first_arrival < census_time &&
            d_bytes.size() < most_held / 8) {
            return;
        }
        d_chosen = d_streams.choose(d_options.channel, d_name);
        if (const std::string remark = d_streams.remark(d_options.channel, d_name);
            !remark.empty()) {
            d_warn(remark);
        }
    }
    d_records = &to;
    pass_on_packets();
    close_record();
    for (const std::string& warning : d_stream.warnings()) {
        d_warn(warning);
    }
    if (const uint64_t spent = d_needed - d_bytes_offset; spent > d_bytes.size() / 2) {
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + static_cast<ptrdiff_t>(spent));
        d_bytes_offset = d_needed;
    }
}

void LiveRecords::use(const Fields& fields)
{
    if (!fields.complex) {
        throw FormatError(d_name +
                          ": carries real samples, which are read only from a file; "
                          "capture the packets first");
    }
    d_fields = fields;
}

void LiveRecords::begin(const FrameRun& run)
{
    close_record();
    const Rate rate = exact_rate(d_options.sample_rate.value_or(run.rate));
    if (!d_shift) {
        const Time stated = run.time.value_or(Time{});
        d_shift = { stated, d_options.start_time.value_or(stated) };
        if (!d_options.start_time && is_unset(stated)) {
            d_shift->to = system_time(rate.hz());
            d_warn(d_name + ": " + system_time_warning(d_shift->to));
        }
    }
    const bool is_moved = d_shift->to - d_shift->from != 0;
    d_run.start = !run.time  ? advance(d_run.start, d_done + run.gap, d_run.rate)
                  : is_moved ? (*d_shift)(*run.time)
                             : *run.time;
    d_run.rate = rate;
    d_run.type.used_bits = run.bits;
    d_run.flagged = run.flagged;
    const auto frequency = d_options.frequency ? d_options.frequency : run.frequency;
    d_run.tuning = frequency ? Downconversion::fixed(*frequency, d_run.start)
                             : Downconversion{ {}, unknown, 0, {} };
    d_done = 0;
}

void LiveRecords::add(uint64_t offset, int64_t samples)
{
    std::vector<uint8_t>& records = *d_records;
    if (!d_header_at) {
        d_header_at = records.size();
        records.resize(records.size() + plain_codec().format().header_size);
    }
    d_values.resize(2 * samples);
    unpack_fields(
        d_fields, &d_bytes[offset - d_bytes_offset], 0, samples, d_values.data());
    const auto* bytes = reinterpret_cast<const uint8_t*>(d_values.data());
    records.insert(records.end(), bytes, bytes + samples * sizeof(Sample));
    d_needed = offset;
    d_last_emitted = SteadyClock::now();
    // The reader wants a whole record at once, and looks only so far ahead.
    if (records.size() - *d_header_at > size_t{ 1 } << 20) {
        close_record();
    }
}

void LiveRecords::close_record()
{
    if (const auto at = std::exchange(d_header_at, {})) {
        const size_t header_size = plain_codec().format().header_size;
        const auto samples = static_cast<int64_t>(
            (d_records->size() - *at - header_size) / sizeof(Sample));
        std::copy_n(plain_header(d_run.part(d_done, samples)).begin(),
                    header_size,
                    &(*d_records)[*at]);
        d_done += samples;
    }
}

} // namespace gr::deepspace::vita49
