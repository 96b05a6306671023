// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Finds the frames of VDIF and Mark 5B, among fill and junk.

#include "files/byte_window.h"

#include <array>
#include <optional>

namespace gr::deepspace {

struct VlbiFrame {
    uint64_t offset = 0;
    //! POSIX seconds, with the leap seconds added.
    int64_t second = 0;
    int32_t number = 0;
    int32_t thread = 0;
    bool valid = true;
};

//! What all the frames of a file share.
struct VlbiLayout {
    bool is_mark5b = false;
    //! VDIF: the first eight words of a valid header.
    std::array<uint32_t, 8> words{};
    //! Mark 5B: a POSIX time within 500 days.
    int64_t near = 0;
    uint64_t first_offset = 0;

    uint64_t header_bytes() const
    {
        return is_mark5b || (words[0] >> 30 & 1) != 0 ? 16 : 32;
    }
    uint64_t frame_bytes() const
    {
        return is_mark5b ? 10016 : 8 * uint64_t{ words[2] & 0xffffff };
    }
};

//! Returns the layout of the first valid VDIF frame, within so many bytes, that another
//! bears out.
std::optional<VlbiLayout> find_vdif(ByteWindow& file, uint64_t within);

//! The bytes of a file that gave no frame.
struct PassedOver {
    uint64_t bytes = 0;
    uint64_t first_offset = 0;
};

//! Visits each whole frame that has a time, until \p visit returns false.
PassedOver walk_frames(ByteWindow& file,
                       const VlbiLayout& layout,
                       const std::function<bool(const VlbiFrame&)>& visit);

} // namespace gr::deepspace
