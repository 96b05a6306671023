// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/descriptor.h"

#include <cstdint>
#include <functional>

namespace gr::deepspace {

//! Bytes that are not a whole file with a name: a member of an archive, a file on a
//! server, or samples that Python computes.
struct ByteSource {
    uint64_t size = 0;
    //! If this is open, the bytes lie in that file from `offset` on.
    Descriptor descriptor;
    uint64_t offset = 0;
    //! Otherwise this reads them, and returns how many it could. It may throw.
    std::function<size_t(uint64_t offset, size_t size, uint8_t* to)> read;
    //! Each jump to another place costs a request over a network.
    bool is_remote = false;
    //! Several threads may call `read` at once, and it does not throw.
    bool is_concurrent = false;
};

} // namespace gr::deepspace
