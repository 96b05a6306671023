// SPDX-License-Identifier: GPL-3.0-or-later

#include "telemetry/outer_code.h"

#include <algorithm>
#include <boost/crc.hpp>

namespace gr::deepspace {
namespace {

//! x^8 + x^7 + x^5 + x^3 + 1, from all ones. It repeats after 255 bits, and so bytes.
constexpr auto sequence = [] {
    std::array<uint8_t, 255> bytes{};
    unsigned state = 0xFF;
    for (uint8_t& byte : bytes) {
        byte = state;
        for (int bit = 0; bit < 8; ++bit) {
            state = (state << 1U | __builtin_parity(state & 0x95U)) & 0xFFU;
        }
    }
    return bytes;
}();

bool crc_holds(const uint8_t* frame, size_t size)
{
    return size > 2 && frame_crc(frame, size) == 0;
}

//! Silence and zero-filled gaps give constant bits, which are a codeblock whether or not
//! the sequence is added to them.
bool is_silence(const Frame& frame)
{
    const auto follows = [&](bool randomized) {
        const auto sent = [&](size_t at) {
            return frame.data[at] ^ (randomized ? sequence[at % sequence.size()] : 0);
        };
        size_t at = 1;
        while (at < frame.data.size() && sent(at) == sent(0)) {
            ++at;
        }
        return at == frame.data.size();
    };
    const bool marked =
        frame.lock != LockState::flywheel && frame.confidence != Confidence::doubtful;
    return follows(true) || (!marked && follows(false));
}

//! A codeblock that was cut some bytes off its place is "corrected" at one end.
bool is_shifted(const std::vector<uint8_t>& received,
                const std::vector<uint8_t>& corrected,
                ptrdiff_t run)
{
    const auto mended = [&](auto before, auto after) {
        return std::equal(before, before + run, after, std::not_equal_to());
    };
    return mended(received.begin(), corrected.begin()) ||
           mended(received.rbegin(), corrected.rbegin());
}

//! The inverse of a codeblock with no fill is one too. So if the carrier slips by half a
//! cycle just after the marker, it is the bytes before the slip that are "corrected".
bool is_inverse(const std::vector<uint8_t>& received,
                const std::vector<uint8_t>& corrected)
{
    return (received[0] ^ corrected[0]) == 0xFF && (received[1] ^ corrected[1]) == 0xFF;
}

bool is_on_grid(const Frame& frame)
{
    return frame.lock == LockState::lock || frame.lock == LockState::flywheel;
}

} // namespace

void randomize(std::vector<uint8_t>& data, int64_t bits)
{
    for (size_t at = 0; at < data.size(); at += sequence.size()) {
        uint8_t* const first = data.data() + at;
        std::transform(first,
                       first + std::min(sequence.size(), data.size() - at),
                       sequence.begin(),
                       first,
                       std::bit_xor());
    }
    if (bits % 8 != 0 && !data.empty()) {
        data.back() &= 0xFF00U >> static_cast<uint64_t>(bits) % 8;
    }
}

uint16_t frame_crc(const uint8_t* data, size_t size)
{
    return boost::crc<16, 0x1021, 0xFFFF, 0, false, false>(data, size);
}

bool apply_reed_solomon(const ReedSolomon& code, bool crc, Frame& frame)
{
    const size_t size =
        frame.data.size() - std::min(frame.data.size(), code.block_parity());
    if (crc) {
        frame.crc_ok_before = crc_holds(frame.data.data(), size);
    }
    const std::vector<uint8_t> received = frame.data;
    const std::optional<int> corrected = code.decode(frame.data);
    if (corrected && size == code.longest_frame() && is_inverse(received, frame.data)) {
        std::transform(
            frame.data.begin(), frame.data.end(), frame.data.begin(), std::bit_not());
        frame.inverted = !frame.inverted;
    }
    const bool shifted = frame.confidence == Confidence::doubtful &&
                         is_shifted(received, frame.data, is_on_grid(frame) ? 1 : 3);
    const bool passed = corrected && !shifted && !is_silence(frame);
    frame.reed_solomon_ok = passed;
    frame.corrected = passed ? *corrected : 0;
    frame.data.resize(size);
    frame.bits = 8 * static_cast<int64_t>(size);
    if (passed || frame.lock == LockState::lock) {
        frame.confidence = Confidence::confirmed;
    }
    return frame.confidence != Confidence::doubtful;
}

bool apply_crc(Frame& frame)
{
    frame.crc_ok = crc_holds(frame.data.data(), frame.data.size());
    if (!frame.reed_solomon_ok) {
        frame.crc_ok_before = frame.crc_ok;
    }
    if (frame.lock == LockState::lock ||
        (frame.good() && (is_on_grid(frame) || frame.confidence == Confidence::likely))) {
        frame.confidence = Confidence::confirmed;
    }
    return frame.confidence != Confidence::doubtful;
}

std::optional<ReedSolomon> reed_solomon_of(const OuterCode& code)
{
    if (!code.reed_solomon) {
        return {};
    }
    const ReedSolomon made(*code.reed_solomon, code.interleave);
    made.require_frame(code.frame_length);
    return made;
}

OuterDecoder::OuterDecoder(const OuterCode& code)
    : d_code(code), d_reed_solomon(reed_solomon_of(code))
{
}

void OuterDecoder::push(const Frame* blocks,
                        size_t count,
                        const Marks& /*marks*/,
                        Marked<Frame>& out)
{
    for (size_t at = 0; at < count; ++at) {
        Frame frame = blocks[at];
        if (d_code.randomized) {
            randomize(frame.data, frame.bits);
        }
        if ((!d_reed_solomon || apply_reed_solomon(*d_reed_solomon, d_code.crc, frame)) &&
            (!d_code.crc || apply_crc(frame))) {
            out.items.push_back(std::move(frame));
        }
    }
}

} // namespace gr::deepspace
