// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The packets of VITA 49, as DIFI and other digitisers send them.

#include "formats/framed/fields.h"

#include <array>
#include <optional>
#include <string>
#include <tuple>

namespace gr::deepspace::vita49 {

//! The most bytes before a payload.
constexpr size_t longest_prologue = 28;

inline uint32_t word_at(const uint8_t* bytes)
{
    uint32_t word = 0;
    __builtin_memcpy(&word, bytes, sizeof word);
    return __builtin_bswap32(word);
}

//! Tells streams apart. A capture may hold the same id on several ports or addresses.
struct StreamKey {
    uint32_t id = 0;
    uint16_t port = 0;
    std::array<uint8_t, 16> address{};

    bool operator<(const StreamKey& other) const
    {
        return std::tie(id, port, address) <
               std::tie(other.id, other.port, other.address);
    }
    bool operator==(const StreamKey& other) const
    {
        return id == other.id && port == other.port && address == other.address;
    }
};

struct Stamp {
    enum class Seconds : uint8_t { none, utc, gps, other };
    enum class Fraction : uint8_t { none, samples, picoseconds, count };

    Seconds scale = Seconds::none;
    Fraction unit = Fraction::none;
    uint32_t seconds = 0;
    uint64_t fraction = 0;

    bool operator==(const Stamp& other) const
    {
        return seconds == other.seconds && fraction == other.fraction;
    }
    //! Whether it tells one sample from the next.
    bool is_fine() const { return unit != Fraction::none; }
    //! The seconds within its second, or 0 if it does not tell them.
    double part(double rate) const;
    double samples_after(const Stamp& other, double rate) const;
};

//! The state that a trailer or a context reports. Each is unknown unless it is enabled.
struct Indicators {
    uint32_t word = 0;

    std::optional<bool> at(int bit) const
    {
        return (word >> (bit + 12) & 1) != 0 ? std::optional((word >> bit & 1) != 0)
                                             : std::nullopt;
    }
    std::optional<bool> valid() const { return at(18); }
    std::optional<bool> inverted() const { return at(14); }
    std::optional<bool> lost_samples() const { return at(12); }
};

struct Packet {
    enum class Kind : uint8_t { samples, context, other };

    Kind kind = Kind::other;
    uint8_t count = 0;
    uint8_t pad_bits = 0;
    bool has_trailer = false;
    uint32_t id = 0;
    uint32_t bytes = 0;
    uint32_t prologue_bytes = 0;
    Stamp stamp;
    Indicators trailer;
    //! Where the packet is, in its file or among the bytes that have arrived.
    uint64_t offset = 0;

    uint32_t payload_bytes() const
    {
        return bytes - prologue_bytes - (has_trailer ? 4 : 0);
    }
};

//! Reads a prologue from the \p room bytes in which the packet must lie. Returns nothing
//! if no packet can begin there.
std::optional<Packet> parse_packet(const uint8_t* bytes, uint64_t room);

//! The fields of a context that say what the samples are.
struct Context {
    std::optional<double> rate;
    std::optional<double> rf;
    std::optional<double> rf_offset;
    std::optional<double> intermediate;
    std::optional<uint64_t> format;
    std::optional<bool> valid;
    std::optional<bool> inverted;

    //! Takes the fields that \p other has; with \p only_missing, those that this lacks.
    void take(const Context& other, bool only_missing);
    bool operator==(const Context& other) const;
    //! The sky frequency at 0 Hz, once any inversion is undone.
    std::optional<double> frequency(double sample_rate, const Fields& fields) const;
};

//! Returns nothing if the payload is too short for its fields.
std::optional<Context> parse_context(const uint8_t* payload, size_t size);

//! Reads a context's payload format. Throws FormatError, which names \p name.
Fields fields_of(uint64_t format, const std::string& name);

} // namespace gr::deepspace::vita49
