// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/live_input.h"

#include <algorithm>
#include <chrono>

namespace gr::deepspace {
namespace {

constexpr uint64_t look_ahead = uint64_t{ 1 } << 23;
//! So many bytes are kept, so that a repeated record can be compared with its first copy.
constexpr uint64_t look_back = uint64_t{ 1 } << 22;

} // namespace

bool LiveInput::can_hold(uint64_t size) const { return size <= look_ahead; }

uint64_t LiveInput::reach(uint64_t end, bool patient)
{
    using namespace std::chrono;
    const auto size = [&] { return d_window_offset + d_window.size(); };
    end = std::min(end, d_released + look_ahead);
    if (size() >= end) {
        return size();
    }
    const auto deadline = steady_clock::now() + milliseconds(patient ? patience_ms : 0);
    while (size() < end && !d_complete) {
        const uint64_t before = size();
        const auto left = ceil<milliseconds>(deadline - steady_clock::now()).count();
        d_complete = !pull(d_window, static_cast<int>(std::max<int64_t>(left, 0)));
        if (size() == before) {
            break;
        }
    }
    return size();
}

Bytes LiveInput::peek(uint64_t offset, size_t size)
{
    if (offset < d_window_offset || offset >= d_window_offset + d_window.size()) {
        return {};
    }
    const size_t skip = offset - d_window_offset;
    return { d_window.data() + skip, std::min(size, d_window.size() - skip) };
}

void LiveInput::release(uint64_t offset)
{
    d_released = std::max(d_released, offset);
    const uint64_t passed =
        std::min<uint64_t>(d_released - d_window_offset, d_window.size());
    if (passed > 4 * look_back) {
        d_window.erase(d_window.begin(),
                       d_window.begin() + static_cast<ptrdiff_t>(passed - look_back));
        d_window_offset += passed - look_back;
    }
}

void LiveInput::wait() { reach(d_window_offset + d_window.size() + 1, true); }

} // namespace gr::deepspace
