// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/vita49/packet_file.h"
#include "core/text.h"
#include "files/packet_capture.h"
#include "formats/vita49/packet_stream.h"
#include "formats/vita49/streams.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace::vita49 {
namespace {

//! The bytes of a packet are given only if it came in fragments. False ends the walk.
using Visit = std::function<bool(const StreamKey&, Packet&, const uint8_t* joined)>;

constexpr int64_t opening_packets = 4096;

std::optional<Packet> packet_at(ByteWindow& file, uint64_t offset, uint64_t end)
{
    const uint8_t* bytes =
        offset < end ? file.at(offset, std::min<uint64_t>(longest_prologue, end - offset))
                     : nullptr;
    auto packet = bytes != nullptr ? parse_packet(bytes, end - offset) : std::nullopt;
    if (packet) {
        packet->offset = offset;
    }
    return packet;
}

bool is_alike(const Packet& a, const Packet& b)
{
    return a.kind == b.kind && a.id == b.id && a.prologue_bytes == b.prologue_bytes &&
           a.stamp.scale == b.stamp.scale && a.stamp.unit == b.stamp.unit;
}

//! Whether packets lead on from here, among which two of samples belong to one stream.
bool begins_run(ByteWindow& file, uint64_t offset)
{
    constexpr size_t enough = 40;
    std::vector<Packet> seen;
    bool has_context = false;
    while (seen.size() < enough) {
        const auto packet = packet_at(file, offset, file.size());
        if (!packet) {
            return offset == file.size() && has_context && seen.size() > 1;
        }
        has_context = has_context || packet->kind == Packet::Kind::context;
        const bool is_second =
            packet->kind == Packet::Kind::samples &&
            std::any_of(seen.begin(), seen.end(), [&](const Packet& each) {
                return is_alike(each, *packet) && each.bytes == packet->bytes &&
                       std::abs(int64_t{ each.stamp.seconds } - packet->stamp.seconds) <
                           100 &&
                       (has_context || each.count != packet->count ||
                        !(each.stamp == packet->stamp));
            });
        if (is_second) {
            return true;
        }
        seen.push_back(*packet);
        offset += packet->bytes;
    }
    return false;
}

//! Walks packets that lie back to back. After damage it finds its way by their kinds.
class BackToBack
{
public:
    explicit BackToBack(ByteWindow& file) : d_file(file) {}

    //! Returns the bytes that were passed over.
    uint64_t walk(const Visit& visit)
    {
        uint64_t used = 0;
        auto packet = packet_at(d_file, 0, d_file.size());
        if (!packet || !leads_on(*packet)) {
            packet = first_run();
        }
        while (packet) {
            learn(*packet);
            d_latest = packet->stamp.seconds;
            const uint64_t end = packet->offset + packet->bytes;
            auto next = packet_at(d_file, end, d_file.size());
            if (end < d_file.size() &&
                !(next && (is_known(*next) || is_kin(*next) || leads_on(*next)))) {
                next = search(packet->offset + packet->prologue_bytes);
            }
            // A packet inside which the next begins was cut.
            if (!next || next->offset >= end) {
                used += packet->bytes;
                if (!visit({ packet->id }, *packet, nullptr)) {
                    break;
                }
            }
            packet = next;
        }
        return d_file.size() - used;
    }

private:
    void learn(const Packet& packet)
    {
        if (!is_known(packet) && d_known.size() < 4 * most_streams) {
            d_known.push_back(packet);
        }
    }

    bool is_known(const Packet& packet) const
    {
        return std::any_of(d_known.begin(), d_known.end(), [&](const Packet& each) {
            return is_alike(each, packet) && each.bytes == packet.bytes;
        });
    }

    //! Whether it has a known stream's id, and about the present time.
    bool is_kin(const Packet& packet) const
    {
        return packet.stamp.scale != Stamp::Seconds::none && d_latest > 100 &&
               std::abs(packet.stamp.seconds - d_latest) < 100 &&
               std::any_of(d_known.begin(), d_known.end(), [&](const Packet& each) {
                   return each.id == packet.id && each.stamp.scale == packet.stamp.scale;
               });
    }

    //! Whether a packet of a new kind or size is followed by others that make sense.
    bool leads_on(Packet packet)
    {
        for (int followers = 0; followers < 6; ++followers) {
            const uint64_t end = packet.offset + packet.bytes;
            const auto next = packet_at(d_file, end, d_file.size());
            if (!next) {
                return end == d_file.size();
            }
            if (is_known(*next) || (next->id == packet.id && next->prologue_bytes > 4) ||
                (is_alike(*next, packet) && next->bytes == packet.bytes)) {
                return true;
            }
            packet = *next;
        }
        return true;
    }

    std::optional<Packet> first_run()
    {
        // Half of all bytes could begin a packet, so the search is kept short.
        constexpr uint64_t longest_packet = 1 << 18;
        ByteWindow ahead(d_file.name(), d_file.source(), [](uint64_t /*offset*/) {});
        for (uint64_t offset = 0; offset < std::min(longest_packet, d_file.size());
             ++offset) {
            const auto packet = packet_at(d_file, offset, d_file.size());
            if (packet && packet->kind == Packet::Kind::samples) {
                const auto next = packet_at(ahead, offset + packet->bytes, d_file.size());
                if (next && next->bytes == packet->bytes && begins_run(ahead, offset)) {
                    return packet;
                }
            }
        }
        return {};
    }

    std::optional<Packet> search(uint64_t from)
    {
        static const std::array<uint8_t, 2048> zeros{};
        for (uint64_t offset = from; offset < d_file.size(); ++offset) {
            // A recorder may have set aside gigabytes that it never filled.
            const uint8_t* block =
                offset % zeros.size() == 0 ? d_file.at(offset, zeros.size()) : nullptr;
            if (block != nullptr && std::equal(zeros.begin(), zeros.end(), block)) {
                offset += zeros.size() - 4;
                continue;
            }
            const auto packet = packet_at(d_file, offset, d_file.size());
            if (packet && packet->kind != Packet::Kind::other && is_known(*packet) &&
                (packet->prologue_bytes > 4 || leads_on(*packet))) {
                return packet;
            }
        }
        return {};
    }

    ByteWindow& d_file;
    std::vector<Packet> d_known;
    int64_t d_latest = 0;
};

//! A datagram counts only if packets fill it exactly, which other traffic seldom does.
bool visit_datagram(ByteWindow& file,
                    const Datagram& datagram,
                    std::vector<Packet>& packets,
                    const Visit& visit)
{
    packets.clear();
    for (uint64_t at = 0; at < datagram.size; at += packets.back().bytes) {
        auto packet =
            datagram.joined != nullptr
                ? parse_packet(datagram.joined + at, datagram.size - at)
                : packet_at(file, datagram.offset + at, datagram.offset + datagram.size);
        if (!packet) {
            return true;
        }
        packet->offset = datagram.joined != nullptr ? at : packet->offset;
        packets.push_back(*packet);
    }
    return std::all_of(packets.begin(), packets.end(), [&](Packet& packet) {
        return visit({ packet.id, datagram.port, datagram.address },
                     packet,
                     datagram.joined != nullptr ? datagram.joined + packet.offset
                                                : nullptr);
    });
}

//! Returns warnings about what could not be read.
std::vector<std::string> walk_packets(ByteWindow& file, const Visit& visit)
{
    std::vector<std::string> warnings;
    const auto warn = [&](uint64_t count, const char* what) {
        if (count > 0) {
            warnings.push_back(fmt::format("{}: {} {}", file.name(), count, what));
        }
    };
    if (!is_packet_capture(file)) {
        warn(BackToBack(file).walk(visit),
             "bytes are not whole packets, and are left out");
        return warnings;
    }
    std::vector<Packet> packets;
    const CaptureFaults faults = walk_datagrams(file, [&](const Datagram& each) {
        return visit_datagram(file, each, packets, visit);
    });
    warn(faults.shortened,
         "datagrams were cut short by the capture's snapshot length, and are left out");
    warn(faults.unread, "bytes at the end are not whole records, and are left out");
    return warnings;
}

class Indexer final : public PayloadSink
{
public:
    Indexer(ByteWindow& file,
            const Vita49Options& options,
            const std::function<Descriptor()>& make_file)
        : index(std::make_shared<FrameIndex>(file.name(), file.source())),
          stream(file.name(), options, *this),
          d_file(file),
          d_make_file(make_file)
    {
    }

    void use(const Fields& fields) override { index->use(fields); }
    void begin(const FrameRun& run) override { index->begin(run); }
    void add(uint64_t offset, int64_t samples) override { index->add(offset, samples); }

    void take(Packet& packet, const uint8_t* joined)
    {
        const auto bytes = [&](size_t at, size_t size) {
            return joined != nullptr ? joined + at : d_file.at(packet.offset + at, size);
        };
        if (packet.kind == Packet::Kind::context) {
            if (const uint8_t* payload =
                    bytes(packet.prologue_bytes, packet.payload_bytes())) {
                stream.add_context(packet, payload);
            }
            return;
        }
        if (const uint8_t* trailer =
                packet.has_trailer ? bytes(packet.bytes - 4, 4) : nullptr) {
            packet.trailer = { word_at(trailer) };
        }
        if (joined != nullptr) {
            packet.offset = keep(joined, packet.bytes);
        }
        stream.add_samples(packet);
    }

    const std::shared_ptr<FrameIndex> index;
    PacketStream stream;

private:
    uint64_t keep(const uint8_t* bytes, size_t size)
    {
        if (!d_joined) {
            d_joined =
                std::make_shared<ByteSource>(ByteSource{ 0, d_make_file(), 0, {} });
            index->set_second_source(d_joined);
        }
        if (::write(d_joined->descriptor.get(), bytes, size) !=
            static_cast<ssize_t>(size)) {
            throw FileError(
                fmt::format("{}: cannot put its fragments together in a temporary "
                            "file; set TMPDIR to a folder with more room",
                            d_file.name()));
        }
        return FrameIndex::second_source +
               std::exchange(d_joined->size, d_joined->size + size);
    }

    ByteWindow& d_file;
    const std::function<Descriptor()>& d_make_file;
    std::shared_ptr<ByteSource> d_joined;
};

Streams
count_streams(ByteWindow& file, int64_t packets, std::vector<std::string>& warnings)
{
    Streams streams;
    warnings = walk_packets(
        file, [&](const StreamKey& key, Packet& packet, const uint8_t* /*joined*/) {
            streams.add(key, packet);
            return --packets > 0;
        });
    return streams;
}

} // namespace

bool begins_with_packets(ByteWindow& file) { return begins_run(file, 0); }

FileFindings index_packets(ByteWindow& file,
                           const Vita49Options& options,
                           const std::function<Descriptor()>& make_file,
                           std::shared_ptr<FrameIndex>& index)
{
    const std::string& name = file.name();
    FileFindings findings;
    // The opening usually shows every stream. If it does not, the file is walked again.
    Streams streams = count_streams(file, opening_packets, findings.warnings);
    if (streams.channels().size() <= static_cast<size_t>(options.channel.value_or(0))) {
        streams = count_streams(file, INT64_MAX, findings.warnings);
    }
    if (streams.channels().empty() && !findings.warnings.empty()) {
        throw FormatError(findings.warnings.front() +
                          "; no VITA 49 packet of samples was found");
    }
    for (;;) {
        const StreamKey samples = streams.choose(options.channel, name);
        const StreamKey context = streams.context_of(samples);
        Indexer indexer(file, options, make_file);
        streams = {};
        findings.warnings = walk_packets(
            file, [&](const StreamKey& key, Packet& packet, const uint8_t* joined) {
                streams.add(key, packet);
                if (packet.kind != Packet::Kind::other &&
                    key == (packet.kind == Packet::Kind::samples ? samples : context)) {
                    indexer.take(packet, joined);
                }
                return true;
            });
        if (streams.choose(options.channel, name) == samples &&
            streams.context_of(samples) == context) {
            indexer.stream.stop_waiting();
            indexer.stream.flush();
            index = indexer.index;
            findings.channels = streams.channels().size();
            findings.remark = streams.remark(options.channel, name);
            for (const std::string& each : indexer.stream.warnings()) {
                findings.warnings.push_back(each);
            }
            return findings;
        }
    }
}

} // namespace gr::deepspace::vita49
