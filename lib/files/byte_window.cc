// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/byte_window.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace {

size_t read_source(const ByteSource& source,
                   const std::string& name,
                   uint64_t offset,
                   size_t size,
                   uint8_t* to)
{
    size = offset < source.size ? std::min<uint64_t>(size, source.size - offset) : 0;
    if (!source.descriptor) {
        return size == 0 ? 0 : source.read(offset, size, to);
    }
    const ssize_t got =
        read_fully(source.descriptor.get(), to, size, source.offset + offset);
    if (got < 0) {
        throw FileError(fmt::format("{}: byte {}: cannot read: {}",
                                    name,
                                    offset,
                                    system_message(static_cast<int>(-got))));
    }
    return static_cast<size_t>(got);
}

bool ByteWindow::refill(uint64_t offset, size_t size)
{
    // A call to the system costs as much as copying a few kilobytes.
    constexpr uint64_t long_skip = 3072;
    constexpr size_t after_skip = 192;
    constexpr size_t in_sequence = 1 << 17;
    if (++d_reads % 1024 == 0) {
        d_poll(offset);
    }
    const bool skips = d_source->descriptor && offset > d_latest + long_skip;
    const size_t wanted = std::max(size, skips ? after_skip : in_sequence);
    d_buffer.resize(std::max(d_buffer.size(), wanted));
    d_held = 0;
    d_offset = offset;
    d_held = read_source(*d_source, d_name, offset, wanted, d_buffer.data());
    return d_held >= size;
}

} // namespace gr::deepspace
