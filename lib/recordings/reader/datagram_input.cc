// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/datagram_input.h"
#include "formats/registry.h"

namespace gr::deepspace {
namespace {

//! A datagram older than this is a sender that started again, not one that was delayed.
constexpr double longest_delay = 10;

} // namespace

DatagramInput::DatagramInput(const std::string& url,
                             const Codec* codec,
                             const Vita49Options& options,
                             Report& report)
    : LiveInput(url),
      d_codec(codec),
      d_report(report),
      d_packets(url,
                options,
                [&report](const std::string& text) { report.notice(text, text); }),
      d_receiver(url)
{
}

// Both the counter and the time must show that it is late, so that one bad header cannot
// shut out the rest.
bool DatagramInput::is_late(const uint8_t* datagram, const Record& record)
{
    const uint32_t number =
        ifms_codec().datagram_number(datagram).value_or(d_latest_number);
    if (d_latest && static_cast<int32_t>(number - d_latest_number) <= 0) {
        const double age = d_latest->start - record.start;
        if (age >= 0 && age < longest_delay) {
            return true;
        }
    }
    d_latest = record;
    d_latest_number = number;
    return false;
}

void DatagramInput::take(const uint8_t* datagram, size_t size, std::vector<uint8_t>& to)
{
    const Codec& ifms = ifms_codec();
    if (d_codec != &plain_codec() && size >= ifms.format().header_size) {
        const Record record = ifms.decode(datagram, d_latest ? d_latest->start : Time{});
        if (record.faults == 0 && size == record.layout.length) {
            d_codec = &ifms;
            if (is_late(datagram, record)) {
                ++d_late;
            } else {
                to.insert(to.end(), datagram, datagram + size);
            }
            return;
        }
    }
    const bool is_packets = vita49::LiveRecords::is_packets(datagram, size);
    if (is_packets && d_codec != &ifms) {
        d_codec = &plain_codec();
        d_packets.add(datagram, size);
        return;
    }
    // A few may be strays. Silence about many would look like a dead link.
    if (++d_malformed == 16) {
        d_report.notice(
            "datagrams",
            name() +
                (is_packets
                     ? ": IFMS records are expected, but VITA 49 arrives; "
                       "give `format='vita49'`"
                     : ": datagrams that are not of the expected format are left out"));
    }
}

bool DatagramInput::pull(std::vector<uint8_t>& to, int timeout_ms)
{
    // Other streams, and packets that are held back, give no record.
    const size_t before = to.size();
    for (int batches = 0, taken = 1; batches < 64 && taken > 0 && to.size() == before;
         ++batches) {
        taken = 0;
        d_receiver.take(batches == 0 ? timeout_ms : 0,
                        [&](const uint8_t* datagram, size_t size) {
                            take(datagram, size, to);
                            ++taken;
                        });
        d_packets.take_records(to);
    }
    d_late_packets = d_packets.late();
    return true;
}

} // namespace gr::deepspace
