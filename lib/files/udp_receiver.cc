// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/udp_receiver.h"
#include "core/text.h"
#include "files/input.h"
#include <gnuradio/deepspace/errors.h>

#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>
#include <array>
#include <regex>

namespace gr::deepspace {
namespace {

constexpr size_t batch_bytes = size_t{ 1 } << 18;
//! Two seconds at 1 Gbit/s. What comes beyond them is lost, as a gap.
constexpr size_t most_batches = 1024;

Descriptor bind_to(const std::string& url)
{
    static const std::regex form(R"(udp://(?:(?:\[([^\]]+)\]|([^:/]*)):)?(\d{1,5})/?)",
                                 std::regex::icase);
    std::smatch match;
    if (url.size() > 300 || !std::regex_match(url, match, form) ||
        std::stoi(match[3]) < 1 || std::stoi(match[3]) > 0xffff) {
        throw ArgumentError(
            fmt::format("{} is not udp://port or udp://address:port, with a local "
                        "address and a port from 1 to 65535",
                        quoted(url)));
    }
    addrinfo hints{};
    hints.ai_socktype = SOCK_DGRAM;
    hints.ai_flags = AI_NUMERICSERV;
    addrinfo* found = nullptr;
    std::string host = match[1].matched ? match[1] : match[2];
    host = host.empty() ? "127.0.0.1" : host;
    if (const int failure =
            ::getaddrinfo(host.c_str(), match[3].str().c_str(), &hints, &found)) {
        throw FileError(fmt::format("{}: {}", url, ::gai_strerror(failure)));
    }
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> address(found, ::freeaddrinfo);
    Descriptor socket(::socket(address->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    const int yes = 1;
    if (address->ai_family == AF_INET6) {
        ::setsockopt(socket.get(), IPPROTO_IPV6, IPV6_V6ONLY, &yes, sizeof yes);
    }
    // Only a privileged program may pass the system's limit.
    const int buffer_bytes = 1 << 25;
    for (const int option : { SO_RCVBUF, SO_RCVBUFFORCE }) {
        ::setsockopt(
            socket.get(), SOL_SOCKET, option, &buffer_bytes, sizeof buffer_bytes);
    }
    if (!socket || ::bind(socket.get(), address->ai_addr, address->ai_addrlen) != 0) {
        throw FileError(
            fmt::format("{}: cannot listen there: {}", url, system_message(errno)));
    }
    return socket;
}

} // namespace

bool UdpReceiver::is_address(const std::string& path)
{
    return ::strncasecmp(path.c_str(), "udp://", 6) == 0;
}

UdpReceiver::UdpReceiver(const std::string& url)
    : d_socket(bind_to(url)), d_thread([this] { run(); })
{
}

UdpReceiver::~UdpReceiver()
{
    d_closing = true;
    d_thread.join();
}

void UdpReceiver::run()
{
    constexpr size_t at_once = 32;
    constexpr size_t longest = size_t{ 1 } << 16;
    std::vector<uint8_t> room(at_once * longest);
    std::array<iovec, at_once> places{};
    std::array<mmsghdr, at_once> messages{};
    for (size_t at = 0; at < at_once; ++at) {
        places[at] = { &room[at * longest], longest };
        messages[at].msg_hdr.msg_iov = &places[at];
        messages[at].msg_hdr.msg_iovlen = 1;
    }
    while (!d_closing) {
        const int count =
            ::recvmmsg(d_socket.get(), messages.data(), at_once, MSG_DONTWAIT, nullptr);
        if (count <= 0) {
            pollfd watch{ d_socket.get(), POLLIN, 0 };
            ::poll(&watch, 1, patience_ms);
            continue;
        }
        const std::lock_guard lock(d_mutex);
        for (int at = 0; at < count && d_queue.size() < most_batches; ++at) {
            const uint32_t size = messages[at].msg_len;
            if (d_queue.empty() || d_queue.back().bytes.size() + size > batch_bytes ||
                d_queue.back().sizes.size() > batch_bytes / 16) {
                d_queue.push_back(std::exchange(d_spare, {}));
                d_queue.back().bytes.reserve(batch_bytes);
                d_arrived.notify_one();
            }
            Batch& batch = d_queue.back();
            batch.bytes.insert(
                batch.bytes.end(), &room[at * longest], &room[at * longest] + size);
            batch.sizes.push_back(size);
        }
    }
}

void UdpReceiver::take(int timeout_ms,
                       const std::function<void(const uint8_t*, size_t)>& visit)
{
    // A fast stream is taken a batch at a time, and not datagram by datagram.
    constexpr int gathering_ms = 2;
    std::unique_lock lock(d_mutex);
    const auto wait = [&](int milliseconds, size_t batches) {
        return d_arrived.wait_for(lock, std::chrono::milliseconds(milliseconds), [&] {
            return d_queue.size() >= batches;
        });
    };
    if (!wait(timeout_ms, 1)) {
        return;
    }
    wait(std::min(timeout_ms, gathering_ms), 2);
    Batch batch = std::move(d_queue.front());
    d_queue.pop_front();
    lock.unlock();
    const uint8_t* datagram = batch.bytes.data();
    for (const uint32_t size : batch.sizes) {
        visit(datagram, size);
        datagram += size;
    }
    batch.bytes.clear();
    batch.sizes.clear();
    lock.lock();
    d_spare = std::move(batch);
}

} // namespace gr::deepspace
