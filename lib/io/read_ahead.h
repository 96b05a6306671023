// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/input.h"

#include <sys/types.h>
#include <array>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <thread>

namespace gr::deepspace {

//! Reads as much as the file has. Returns the count, or minus the error's number.
ssize_t read_fully(int descriptor, uint8_t* to, size_t size, uint64_t offset);

/*!
 * Reads a file's next blocks on a thread of its own. Copying from the page cache costs
 * more than decoding, and a mapped file would crash the process if it shrank.
 */
class ReadAhead
{
public:
    static constexpr size_t block_size = size_t{ 1 } << 19;
    static constexpr size_t block_count = 8;

    ReadAhead(int descriptor, uint64_t origin);
    ~ReadAhead();
    ReadAhead(const ReadAhead&) = delete;
    ReadAhead& operator=(const ReadAhead&) = delete;

    //! Whether \p offset is in one of the next few blocks.
    bool covers(uint64_t offset) const;
    //! Gives up all earlier blocks, and returns the rest of the one that holds \p offset.
    Bytes take(uint64_t offset);
    //! True in the child of a fork, where the thread does not exist.
    bool orphaned() const;

private:
    void run();

    const int d_descriptor;
    const uint64_t d_origin;
    const pid_t d_process;
    struct alignas(64) Blocks {
        std::array<std::array<uint8_t, block_size>, block_count> bytes;
    };
    std::unique_ptr<Blocks> d_blocks;
    std::array<size_t, block_count> d_sizes{};
    std::mutex d_mutex;
    std::condition_variable d_changed;
    uint64_t d_taken = 0;
    uint64_t d_read = 0;
    bool d_closing = false;
    std::thread d_thread;
};

} // namespace gr::deepspace
