// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The UDP datagrams in a pcap or pcapng file.

#include "files/byte_window.h"

#include <array>

namespace gr::deepspace {

struct Datagram {
    //! Where it was sent to.
    std::array<uint8_t, 16> address{};
    uint16_t port = 0;
    //! Where its payload is in the file, unless it came in fragments.
    uint64_t offset = 0;
    size_t size = 0;
    //! The payload, if it came in fragments.
    const uint8_t* joined = nullptr;
};

struct CaptureFaults {
    //! Datagrams of which the capture kept only the beginning.
    uint64_t shortened = 0;
    //! The bytes at the end that are not whole records.
    uint64_t unread = 0;
};

bool is_packet_capture(ByteWindow& file);

//! Visits each whole datagram, until \p visit returns false.
CaptureFaults walk_datagrams(ByteWindow& file,
                             const std::function<bool(const Datagram&)>& visit);

} // namespace gr::deepspace
