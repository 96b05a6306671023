// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/input.h"
#include "formats/codec.h"

#include <functional>

namespace gr::deepspace {

//! A header, and where it was found.
struct Found {
    uint64_t offset = 0;
    Record record;
};

inline bool is_valid(const Found& found) { return found.record.faults == 0; }

//! Offsets from `from` up to, but without, `to`.
struct Range {
    uint64_t from = 0;
    uint64_t to = 0;
};

//! Decodes the bytes at \p offset; nothing if there are too few.
std::optional<Record>
record_at(Input& input, const Codec& codec, uint64_t offset, const Time& near);

//! The first recognisable header that starts in \p range and passes \p accept.
std::optional<Found> find_header(Input& input,
                                 const Codec& codec,
                                 Range range,
                                 const Time& near,
                                 const std::function<bool(const Found&)>& accept = {});

//! The first copy of \p bytes that starts in \p range.
std::optional<uint64_t> find_bytes(Input& input, Range range, Bytes bytes);

bool same_bytes(Input& a, uint64_t a_offset, Input& b, uint64_t b_offset, uint64_t size);

} // namespace gr::deepspace
