// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/identify.h"
#include "core/text.h"
#include "formats/registry.h"
#include "recordings/reader/datagram_input.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {
namespace {

using namespace std::string_view_literals;

//! Room for text and one whole record of the largest kind before the first header.
constexpr uint64_t search_limit = uint64_t{ 1 } << 28;
constexpr uint64_t search_step = uint64_t{ 1 } << 16;

struct Archive {
    std::string_view magic;
    std::string_view name;
    std::string_view cure;
};

constexpr std::array<Archive, 7> archives{ {
    { "\x1f\x8b\x08"sv, "gzip", "gunzip" },
    { "\x1f\x9d\x90"sv, "Unix compress", "uncompress" },
    { "BZh"sv, "bzip2", "bunzip2" },
    { "\xfd\x37\x7a\x58\x5a\x00"sv, "xz", "unxz" },
    { "\x28\xb5\x2f\xfd"sv, "Zstandard", "unzstd" },
    { "PK\x03\x04"sv, "zip", "unzip" },
    { "7z\xbc\xaf\x27\x1c"sv, "7-Zip", "7z x" },
} };

std::string opening_of(Input& input)
{
    const Bytes bytes = input.peek(0, 4096);
    return { bytes.data, bytes.data + bytes.size };
}

bool contains(const std::string& text, std::string_view part)
{
    return text.find(part) != std::string::npos;
}

//! Why a file that starts with a label has no record; empty if it starts with none.
std::string explain_label(const std::string& opening)
{
    for (const Codec* codec : all_codecs()) {
        const Format& format = codec->format();
        const auto starts_with = [&](const Pattern& pattern) {
            return pattern.offset == 0 &&
                   opening.compare(0, pattern.bytes.size(), pattern.bytes) == 0;
        };
        if (std::none_of(format.patterns.begin(), format.patterns.end(), starts_with)) {
            continue;
        }
        if (opening.size() < format.header_size) {
            return fmt::format("is cut short: {} bytes are less than one {} header",
                               opening.size(),
                               format.title);
        }
        const auto* header = reinterpret_cast<const uint8_t*>(opening.data());
        const unsigned faults = codec->decode(header, {}).faults;
        return fmt::format("contains no valid {} record; at byte 0 {}",
                           format.title,
                           codec->explain(header, faults & -faults));
    }
    return {};
}

std::string diagnose(const std::string& opening, const Codec* expected, bool searched_all)
{
    if (opening.empty()) {
        return "is empty";
    }
    if (contains(opening, "PDS_VERSION_ID") || contains(opening, "pds.nasa.gov/pds4") ||
        contains(opening, "<Product_Observational")) {
        return "is a PDS label, which only describes the data; give the data file that "
               "it names";
    }
    if (opening.rfind("RDF1", 0) == 0 || opening.rfind("RDF2", 0) == 0) {
        return "begins as RadioAstron's RDF does, which is read from files and not from "
               "pipes";
    }
    if (opening.rfind("WAVE", 8) == 8 || contains(opening, "\"core:datatype\"")) {
        return expected != nullptr ? "is WAV or SigMF; read it with recording_source"
                                   : "is WAV or SigMF, which is not recognised in a "
                                     "pipe; name its `format`";
    }
    if (contains(opening, "<active_table>")) {
        return "is the configuration of an IFMS dataset, and none of the dataset's data "
               "files was found";
    }
    if (std::string reason = explain_label(opening); !reason.empty()) {
        return reason;
    }
    std::vector<std::string_view> titles;
    for (const Codec* codec : all_codecs()) {
        if (expected == nullptr || codec == expected) {
            titles.push_back(codec->format().title);
        }
    }
    return fmt::format(
        "is not an {} recording: no header was found{}, and it begins {}{}",
        fmt::join(titles, " or "),
        searched_all ? "" : " near its start",
        quoted(opening.substr(0, 16)),
        expected != nullptr
            ? ""
            : "; if it holds bare samples, give their type as the `format`");
}

std::optional<Identity> earliest(Input& input, Range range, const Time& near)
{
    std::optional<Identity> best;
    for (const Codec* codec : all_codecs()) {
        if (const auto found = find_header(input, *codec, range, near, is_valid)) {
            best = { codec, *found };
            range.to = found->offset;
        }
    }
    return best;
}

} // namespace

std::optional<Identity> identify(Input& input, const Codec* expected, const Time& near)
{
    const auto refuse = [&](const std::string& reason) {
        return FormatError(fmt::format("{}: {}", input.name(), reason));
    };
    if (expected != nullptr && !expected->format().stores_headers) {
        const auto first = record_at(input, *expected, 0, near);
        if (!first) {
            throw NoRecords(refuse("is empty").what());
        }
        return Identity{ expected, { 0, *first } };
    }
    input.reach(sizeof(HeaderBytes), true);
    if (const auto* socket = dynamic_cast<const DatagramInput*>(&input);
        socket != nullptr && socket->codec() == &plain_codec()) {
        const auto first = record_at(input, plain_codec(), 0, near);
        return first ? std::optional(Identity{ &plain_codec(), { 0, *first } })
                     : std::nullopt;
    }
    const std::string opening = opening_of(input);
    for (const Archive& archive : archives) {
        if (opening.compare(0, archive.magic.size(), archive.magic) == 0) {
            throw refuse(fmt::format("is compressed with {}; unpack it first, with {}",
                                     archive.name,
                                     archive.cure));
        }
    }
    for (uint64_t from = 0; from < search_limit && input.can_hold(from + 2 * search_step);
         from += search_step) {
        const uint64_t wanted = from + search_step + sizeof(HeaderBytes);
        const uint64_t size = input.reach(wanted, false);
        if (const auto identity = earliest(input, { from, from + search_step }, near)) {
            const Format& format = identity->codec->format();
            if (expected != nullptr && identity->codec != expected) {
                throw refuse(fmt::format(
                    "is in the format {}, not {}; use {}_source or recording_source",
                    format.title,
                    expected->format().title,
                    format.name));
            }
            return identity;
        }
        if (size < wanted && !input.complete()) {
            return {};
        }
        if (size <= from + search_step) {
            throw NoRecords(refuse(diagnose(opening, expected, true)).what());
        }
    }
    throw NoRecords(refuse(diagnose(opening, expected, false)).what());
}

} // namespace gr::deepspace
