// SPDX-License-Identifier: GPL-3.0-or-later

#include "telemetry/encoder.h"
#include "core/checks.h"
#include "core/text.h"
#include "kernels/viterbi.h"
#include "telemetry/framing.h"
#include "telemetry/outer_code.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace {

TelemetryEncoder::TelemetryEncoder(const Coding& coding)
    : d_coding(coding), d_reed_solomon(reed_solomon_of(coding.outer))
{
    d_coding.framing = settled(coding.framing);
    const int64_t parity =
        d_reed_solomon ? static_cast<int64_t>(d_reed_solomon->block_parity()) : 0;
    const int64_t fitting = (coding.framing.block_bits + 7) / 8 - parity;
    require_range("frame_length",
                  coding.outer.frame_length,
                  std::max<int64_t>(fitting, coding.outer.crc ? 3 : 1),
                  fitting);
}

double TelemetryEncoder::ratio() const
{
    return (d_coding.framing.marker_bits + d_coding.framing.block_bits) *
           (d_coding.convolutional ? 2.0 : 1.0) * (d_coding.biphase ? 2 : 1) /
           d_coding.outer.frame_length;
}

void TelemetryEncoder::push(const uint8_t* bytes,
                            size_t count,
                            const Marks& /*marks*/,
                            Marked<float>& out)
{
    const size_t size = d_coding.outer.frame_length;
    for (const uint8_t* const end = bytes + count; bytes < end;) {
        const size_t taken = std::min<size_t>(end - bytes, size - d_frame.size());
        d_frame.insert(d_frame.end(), bytes, bytes + taken);
        bytes += taken;
        if (d_frame.size() == size) {
            encode(std::exchange(d_frame, {}), out);
        }
    }
}

void TelemetryEncoder::flush(Marked<float>& /*out*/)
{
    if (const size_t left = std::exchange(d_frame, {}).size(); left != 0) {
        throw ArgumentError(
            fmt::format("the input ended {} bytes into a frame of {}, which was not sent",
                        left,
                        d_coding.outer.frame_length));
    }
}

void TelemetryEncoder::encode(std::vector<uint8_t> frame, Marked<float>& out)
{
    const OuterCode& outer = d_coding.outer;
    const size_t size = outer.frame_length;
    if (frame.size() != size && !(outer.crc && frame.size() == size - 2)) {
        throw ArgumentError(fmt::format(
            "a frame has {} bytes, but frame_length is {}", frame.size(), size));
    }
    if (outer.crc) {
        const uint16_t crc = frame_crc(frame.data(), size - 2);
        frame.resize(size);
        frame[size - 2] = crc >> 8U;
        frame[size - 1] = crc & 0xFFU;
    }
    if (d_reed_solomon) {
        d_reed_solomon->encode(frame);
    }
    const Framing& framing = d_coding.framing;
    if (outer.randomized) {
        randomize(frame, framing.block_bits);
    }
    if (!std::exchange(d_begun, true) && d_coding.symbol_rate) {
        out.marks.emplace_back(out.items.size(), Marks{}).second.sample_rate =
            *d_coding.symbol_rate * (d_coding.biphase ? 2 : 1);
    }
    send(framing.marker, framing.marker_bits, out.items);
    for (int done = 0; done < framing.block_bits; done += 8) {
        const int bits = std::min(framing.block_bits - done, 8);
        send(frame[done / 8] >> (8 - bits), bits, out.items);
    }
}

void TelemetryEncoder::send(uint64_t word, int bits, std::vector<float>& symbols)
{
    const auto put = [&](unsigned symbol) {
        const float level = static_cast<float>(2 * symbol) - 1;
        symbols.push_back(level);
        if (d_coding.biphase) {
            symbols.push_back(-level);
        }
    };
    while (bits-- > 0) {
        unsigned level = word >> bits & 1U;
        if (d_coding.differential != Differential::level) {
            level ^= (d_levels & 1U) ^
                     (d_coding.differential == Differential::space ? 1U : 0U);
        }
        d_levels = d_levels << 1U | level;
        if (d_coding.convolutional) {
            const unsigned pair = viterbi::symbols_of(*d_coding.convolutional, d_levels);
            put(pair >> 1U);
            put(pair & 1U);
        } else {
            put(level);
        }
    }
}

} // namespace gr::deepspace
