// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/byte_source.h"
#include "files/input.h"

#include <memory>
#include <vector>

namespace gr::deepspace {

//! Reads as much as the source has. Throws FileError, which names \p name.
size_t read_source(const ByteSource& source,
                   const std::string& name,
                   uint64_t offset,
                   size_t size,
                   uint8_t* to);

//! Serves a walk over the headers of a file, with few reads.
class ByteWindow
{
public:
    //! \p poll is called now and then with the offset, and may throw to end the walk.
    ByteWindow(std::string name,
               std::shared_ptr<const ByteSource> source,
               std::function<void(uint64_t)> poll)
        : d_name(std::move(name)), d_source(std::move(source)), d_poll(std::move(poll))
    {
    }

    const std::string& name() const { return d_name; }
    const std::shared_ptr<const ByteSource>& source() const { return d_source; }
    uint64_t size() const { return d_source->size; }

    //! Returns null if the file lacks some of the bytes. They last until the next call.
    const uint8_t* at(uint64_t offset, size_t size)
    {
        return (offset >= d_offset && offset + size <= d_offset + d_held) ||
                       refill(offset, size)
                   ? d_buffer.data() + ((d_latest = offset) - d_offset)
                   : nullptr;
    }

private:
    bool refill(uint64_t offset, size_t size);

    std::string d_name;
    std::shared_ptr<const ByteSource> d_source;
    std::function<void(uint64_t)> d_poll;
    std::vector<uint8_t> d_buffer;
    uint64_t d_offset = 0;
    uint64_t d_latest = 0;
    size_t d_held = 0;
    uint64_t d_reads = 0;
};

} // namespace gr::deepspace
