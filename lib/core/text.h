// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <functional>
#include <string>
#include <string_view>
#include <system_error>

namespace gr::deepspace {

//! Where the reader and the writer send what the user should hear.
using Warn = std::function<void(const std::string&)>;

//! Returns text from a file in quotes, with its control characters escaped.
inline std::string quoted(std::string_view text)
{
    std::string safe = "'";
    for (const char letter : text) {
        const auto byte = static_cast<unsigned char>(letter);
        safe += byte >= ' ' && byte <= '~' ? std::string(1, letter)
                                           : fmt::format("\\x{:02x}", byte);
    }
    return safe + "'";
}

//! Returns a message with its control characters escaped, so that a terminal obeys none.
inline std::string escaped(std::string_view message)
{
    std::string safe;
    int continuing = 0;
    for (size_t at = 0; at < message.size(); ++at) {
        const auto byte = static_cast<unsigned char>(message[at]);
        const auto is_c1 = [&](size_t place) {
            return place < message.size() && (message[place] & 0xE0) == 0x80;
        };
        // The controls above 127 come alone, or in UTF-8 after the byte C2.
        const bool is_control = byte < ' ' || byte == 0x7F ||
                                (byte == 0xC2 && is_c1(at + 1)) ||
                                (continuing <= 0 && is_c1(at));
        safe += is_control ? fmt::format("\\x{:02x}", byte) : std::string(1, message[at]);
        continuing = is_control || byte < 0x80 ? 0
                     : byte >= 0xF0            ? 3
                     : byte >= 0xE0            ? 2
                     : byte >= 0xC2            ? 1
                                               : continuing - 1;
    }
    return safe;
}

inline std::string system_message(int error_number)
{
    return std::generic_category().message(error_number);
}

} // namespace gr::deepspace
