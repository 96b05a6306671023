// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/descriptor.h"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace gr::deepspace {

//! A thread empties the socket, since the system's buffer may last for only milliseconds.
class UdpReceiver
{
public:
    static bool is_address(const std::string& path);

    //! Binds udp://address:port, or udp://port on loopback. Throws ArgumentError or
    //! FileError.
    explicit UdpReceiver(const std::string& url);
    ~UdpReceiver();
    UdpReceiver(const UdpReceiver&) = delete;
    UdpReceiver& operator=(const UdpReceiver&) = delete;

    //! Visits some of the datagrams that have arrived, or that arrive within the timeout.
    void take(int timeout_ms, const std::function<void(const uint8_t*, size_t)>& visit);

private:
    struct Batch {
        std::vector<uint8_t> bytes;
        std::vector<uint32_t> sizes;
    };

    void run();

    Descriptor d_socket;
    std::atomic<bool> d_closing = false;
    std::mutex d_mutex;
    std::condition_variable d_arrived;
    std::deque<Batch> d_queue;
    Batch d_spare;
    std::thread d_thread;
};

} // namespace gr::deepspace
