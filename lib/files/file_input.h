// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/byte_source.h"
#include "files/input.h"

#include <memory>
#include <vector>

namespace gr::deepspace {

//! A regular file, or other bytes that can be read at any place.
class FileInput final : public Input
{
public:
    //! Throws FileError. With \p follow the file is not complete until stop_following().
    //! With a \p source, that is read, and \p path is only its name.
    FileInput(const std::string& path,
              bool follow,
              std::shared_ptr<const ByteSource> source = {});

    uint64_t reach(uint64_t end, bool patient) override;
    bool complete() const override { return !d_follow || d_shrank; }
    void stop_following() override;
    bool shrank() const override { return d_shrank; }
    bool is_remote() const override { return d_source && d_source->is_remote; }
    Bytes peek(uint64_t offset, size_t size) override;
    Bytes stream(uint64_t offset, size_t size) override;
    bool copy(uint64_t offset, size_t size, uint8_t* to) const override;
    void wait() override;

private:
    Bytes read(uint64_t offset, size_t size, std::vector<uint8_t>& buffer);
    ssize_t read_into(uint8_t* to, size_t size, uint64_t offset) const;
    void refill(uint64_t offset, size_t wanted);
    void measure();
    bool holds(uint64_t offset, size_t size) const
    {
        return offset >= d_window_offset &&
               offset + size <= d_window_offset + d_window.size;
    }

    std::shared_ptr<const ByteSource> d_source;
    Descriptor d_file;
    bool d_follow;
    uint64_t d_size = 0;
    bool d_shrank = false;

    Bytes d_window;
    uint64_t d_window_offset = 0;
    //! Where the present run of reads in sequence began.
    uint64_t d_run_offset = 0;
    std::vector<uint8_t> d_buffer;
    std::vector<uint8_t> d_scratch;
};

} // namespace gr::deepspace
