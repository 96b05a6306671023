// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/descriptor.h"
#include "files/live_input.h"
#include "formats/codec.h"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace gr::deepspace {

/*!
 * Records that arrive one in each UDP datagram. A thread empties the socket, since the
 * system's buffer lasts for only a few tens of milliseconds.
 */
class DatagramInput final : public LiveInput
{
public:
    static bool is_address(const std::string& path);

    //! Binds udp://address:port. Throws ArgumentError or FileError.
    DatagramInput(const std::string& url, const Codec& codec);
    ~DatagramInput() override;

    Dropped dropped() const override { return { d_late, d_malformed }; }

private:
    bool pull(std::vector<uint8_t>& to, int timeout_ms) override;
    void run();
    bool accepts(const uint8_t* datagram, size_t size);

    const Codec& d_codec;
    Descriptor d_socket;
    std::optional<Record> d_latest;
    uint32_t d_latest_number = 0;
    std::atomic<uint64_t> d_late = 0;
    std::atomic<uint64_t> d_malformed = 0;
    std::atomic<bool> d_closing = false;
    std::mutex d_mutex;
    std::condition_variable d_arrived;
    std::vector<uint8_t> d_queue;
    std::thread d_thread;
};

} // namespace gr::deepspace
