// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/report.h"
#include "files/live_input.h"
#include "files/udp_receiver.h"
#include "formats/vita49/live_records.h"

namespace gr::deepspace {

//! The records that UDP datagrams bring: those of IFMS, or plain ones made of VITA 49.
class DatagramInput final : public LiveInput
{
public:
    //! \p codec is that of IFMS or of plain samples, or null to let the datagrams show
    //! it.
    DatagramInput(const std::string& url,
                  const Codec* codec,
                  const Vita49Options& options,
                  Report& report);

    //! Null until it is known.
    const Codec* codec() const { return d_codec; }
    Dropped dropped() const override { return { d_late + d_late_packets, d_malformed }; }

private:
    bool pull(std::vector<uint8_t>& to, int timeout_ms) override;
    void take(const uint8_t* datagram, size_t size, std::vector<uint8_t>& to);
    bool is_late(const uint8_t* datagram, const Record& record);

    const Codec* d_codec;
    Report& d_report;
    vita49::LiveRecords d_packets;
    std::optional<Record> d_latest;
    uint32_t d_latest_number = 0;
    std::atomic<uint64_t> d_late = 0;
    std::atomic<uint64_t> d_late_packets = 0;
    std::atomic<uint64_t> d_malformed = 0;
    UdpReceiver d_receiver;
};

} // namespace gr::deepspace
