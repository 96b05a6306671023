// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/file_input.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <algorithm>
#include <thread>

namespace gr::deepspace {
namespace {

constexpr size_t least_run = 16;
//! Reads that skip no more than so many bytes, as over a header, still count as
//! sequential.
constexpr size_t longest_skip = 512;
constexpr size_t largest_read = size_t{ 1 } << 18;

} // namespace

FileInput::FileInput(const std::string& path,
                     bool follow,
                     std::shared_ptr<const ByteSource> source)
    : Input(path),
      d_source(std::move(source)),
      d_file(d_source ? -1 : ::open(path.c_str(), O_RDONLY | O_CLOEXEC)),
      d_follow(follow)
{
    if (!d_source && !d_file) {
        throw FileError(fmt::format("{}: cannot open: {}", path, system_message(errno)));
    }
    measure();
}

//! Returns the count, or minus the error's number.
ssize_t FileInput::read_into(uint8_t* to, size_t size, uint64_t offset) const
{
    if (!d_source) {
        return read_fully(d_file.get(), to, size, offset);
    }
    if (d_source->descriptor) {
        return read_fully(
            d_source->descriptor.get(), to, size, d_source->offset + offset);
    }
    return size == 0 ? 0 : static_cast<ssize_t>(d_source->read(offset, size, to));
}

void FileInput::measure()
{
    if (d_source) {
        d_size = d_source->size;
        return;
    }
    struct stat status {
    };
    if (::fstat(d_file.get(), &status) != 0) {
        throw FileError(
            fmt::format("{}: cannot read: {}", name(), system_message(errno)));
    }
    if (S_ISDIR(status.st_mode)) {
        throw FileError(fmt::format("{}: is a folder, not a recording", name()));
    }
    const auto size = static_cast<uint64_t>(status.st_size);
    d_shrank = d_shrank || size < d_size;
    d_size = size;
}

void FileInput::stop_following()
{
    measure();
    d_follow = false;
    // The headers in the window may have been amended since it was read.
    d_window = {};
}

uint64_t FileInput::reach(uint64_t end, bool /*patient*/)
{
    if (end > d_size && !complete()) {
        measure();
    }
    return d_size;
}

Bytes FileInput::read(uint64_t offset, size_t size, std::vector<uint8_t>& buffer)
{
    size = offset < d_size ? std::min<uint64_t>(size, d_size - offset) : 0;
    buffer.resize(std::max(buffer.size(), size));
    const ssize_t got = read_into(buffer.data(), size, offset);
    if (got < 0) {
        throw FileError(fmt::format("{}: byte {}: cannot read: {}",
                                    name(),
                                    offset,
                                    system_message(static_cast<int>(-got))));
    }
    if (static_cast<size_t>(got) < size) {
        measure();
        d_shrank = true;
        d_size = std::min<uint64_t>(d_size, offset + got);
    }
    return { buffer.data(), static_cast<size_t>(got) };
}

Bytes FileInput::peek(uint64_t offset, size_t size)
{
    // A writer may still amend the headers of a followed file.
    if (!d_follow && holds(offset, size)) {
        return { d_window.data + (offset - d_window_offset), size };
    }
    return read(offset, size, d_scratch);
}

Bytes FileInput::stream(uint64_t offset, size_t size)
{
    if (!holds(offset, 1)) {
        refill(offset, size);
    }
    const size_t least = std::min(size, least_run);
    if (!holds(offset, least)) {
        return read(offset, least, d_scratch);
    }
    const size_t skip = offset - d_window_offset;
    return { d_window.data + skip, std::min(size, d_window.size - skip) };
}

// The longer a run of reads in sequence has lasted, the further it is read ahead.
void FileInput::refill(uint64_t offset, size_t wanted)
{
    const uint64_t end = d_window_offset + d_window.size;
    if (offset < end || offset > end + longest_skip) {
        d_run_offset = offset;
    }
    d_window = {};
    d_window_offset = offset;
    d_window = read(offset,
                    std::min<uint64_t>(wanted + (offset - d_run_offset), largest_read),
                    d_buffer);
}

bool FileInput::copy(uint64_t offset, size_t size, uint8_t* to) const
{
    const bool is_safe = !d_source || d_source->descriptor || d_source->is_concurrent;
    return is_safe && !d_follow && offset + size <= d_size &&
           read_into(to, size, offset) == static_cast<ssize_t>(size);
}

void FileInput::wait()
{
    if (!complete()) {
        std::this_thread::sleep_for(std::chrono::milliseconds(patience_ms));
    }
}

} // namespace gr::deepspace
