// SPDX-License-Identifier: GPL-3.0-or-later

#include "io/read_ahead.h"

#include <unistd.h>
#include <algorithm>
#include <cerrno>

namespace gr::deepspace {

ssize_t read_fully(int descriptor, uint8_t* to, size_t size, uint64_t offset)
{
    size_t done = 0;
    while (done < size) {
        const ssize_t got = ::pread(
            descriptor, to + done, size - done, static_cast<off_t>(offset + done));
        if (got == 0) {
            break;
        }
        if (got < 0 && errno != EINTR) {
            return -errno;
        }
        done += std::max<ssize_t>(got, 0);
    }
    return static_cast<ssize_t>(done);
}

ReadAhead::ReadAhead(int descriptor, uint64_t origin)
    : d_descriptor(descriptor),
      d_origin(origin),
      d_process(::getpid()),
      d_blocks(new Blocks),
      d_thread([this] { run(); })
{
}

ReadAhead::~ReadAhead()
{
    {
        const std::lock_guard lock(d_mutex);
        d_closing = true;
    }
    d_changed.notify_all();
    d_thread.join();
}

bool ReadAhead::orphaned() const { return ::getpid() != d_process; }

bool ReadAhead::covers(uint64_t offset) const
{
    const uint64_t first = d_origin + d_taken * block_size;
    return offset >= first && offset < first + block_count * block_size;
}

Bytes ReadAhead::take(uint64_t offset)
{
    const uint64_t block = (offset - d_origin) / block_size;
    std::unique_lock lock(d_mutex);
    d_taken = block;
    // Waking the thread is dear, so it is woken for several blocks at a time.
    if (d_read <= block + block_count / 2) {
        d_changed.notify_all();
    }
    d_changed.wait(lock, [&] { return d_read > block; });
    const size_t size = d_sizes[block % block_count];
    const size_t skip = std::min<size_t>((offset - d_origin) % block_size, size);
    return { d_blocks->bytes[block % block_count].data() + skip, size - skip };
}

void ReadAhead::run()
{
    std::unique_lock lock(d_mutex);
    for (;;) {
        d_changed.wait(lock, [&] { return d_closing || d_read < d_taken + block_count; });
        if (d_closing) {
            return;
        }
        const uint64_t block = std::max(d_read, d_taken);
        lock.unlock();
        const ssize_t got = read_fully(d_descriptor,
                                       d_blocks->bytes[block % block_count].data(),
                                       block_size,
                                       d_origin + block * block_size);
        lock.lock();
        // An error leaves the block empty. The caller then reads it, and meets the error.
        d_sizes[block % block_count] = std::max<ssize_t>(got, 0);
        d_read = block + 1;
        d_changed.notify_all();
    }
}

} // namespace gr::deepspace
