// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/calendar.h"
#include "formats/plain/plain_codec.h"
#include "formats/vita49/packet_stream.h"
#include "formats/vita49/streams.h"

#include <chrono>

namespace gr::deepspace::vita49 {

//! Turns datagrams, as they arrive, into records of plain samples.
class LiveRecords final : private PayloadSink
{
public:
    using Warn = std::function<void(const std::string&)>;

    LiveRecords(std::string name, const Vita49Options& options, Warn warn);

    //! Whether the datagram is whole packets.
    static bool is_packets(const uint8_t* datagram, size_t size);
    //! Takes a datagram for which is_packets() holds.
    void add(const uint8_t* datagram, size_t size);
    //! Appends the records that are ready. Throws Error.
    void take_records(std::vector<uint8_t>& to);
    uint64_t late() const { return d_stream.late(); }

private:
    using SteadyClock = std::chrono::steady_clock;

    void use(const Fields& fields) override;
    void begin(const FrameRun& run) override;
    void add(uint64_t offset, int64_t samples) override;
    void pass_on_packets();
    void close_record();

    const std::string d_name;
    const Vita49Options d_options;
    Warn d_warn;
    Streams d_streams;
    std::optional<StreamKey> d_chosen;
    PacketStream d_stream;
    std::optional<SteadyClock::time_point> d_first_arrival;
    SteadyClock::time_point d_last_emitted;

    //! The packets that may still be wanted. Their offsets count all that has arrived.
    std::vector<uint8_t> d_bytes;
    uint64_t d_bytes_offset = 0;
    uint64_t d_parsed = 0;
    uint64_t d_needed = 0;

    Fields d_fields;
    std::vector<float> d_values;
    //! The run that goes on, with the samples of it that records have taken.
    SampleRun d_run;
    int64_t d_done = 0;
    std::optional<TimeShift> d_shift;
    std::vector<uint8_t>* d_records = nullptr;
    std::optional<size_t> d_header_at;
};

} // namespace gr::deepspace::vita49
