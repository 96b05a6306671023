// SPDX-License-Identifier: GPL-3.0-or-later

// Reed-Solomon as a link's block code, with its guards against false corrections.

#include "coding/outer_code.h"
#include "coding/randomizer.h"
#include "coding/reed_solomon.h"

#include <algorithm>

namespace gr::deepspace {
namespace {

//! Silence and zero-filled gaps give constant bits, which are a codeblock whether or not
//! the sequence is added to them. Sparse frames of a link with no such code lie close
//! enough to a constant to be "corrected" into it.
bool is_silence(const Frame& frame, int period, bool may_be_sparse)
{
    const auto follows = [&](bool randomized) {
        const auto sent = [&](size_t at) {
            return frame.data[at] ^ (randomized ? randomizer_byte(at, period) : 0);
        };
        size_t at = 1;
        while (at < frame.data.size() && sent(at) == sent(0)) {
            ++at;
        }
        return at == frame.data.size();
    };
    const bool marked =
        frame.lock != LockState::flywheel && frame.confidence != Confidence::doubtful;
    return follows(true) || ((!marked || may_be_sparse) && follows(false));
}

//! A codeblock that was cut some bytes off its place is "corrected" at one end.
bool is_shifted(const std::vector<uint8_t>& received,
                const std::vector<uint8_t>& corrected,
                ptrdiff_t run)
{
    const auto was_corrected = [&](auto before, auto after) {
        return std::equal(before, before + run, after, std::not_equal_to());
    };
    return was_corrected(received.begin(), corrected.begin()) ||
           was_corrected(received.rbegin(), corrected.rbegin());
}

//! The inverse of a codeblock with no fill is one too. So if the carrier slips by half a
//! cycle just after the marker, it is the bytes before the slip that are "corrected".
bool is_inverse(const std::vector<uint8_t>& received,
                const std::vector<uint8_t>& corrected)
{
    return (received[0] ^ corrected[0]) == 0xFF && (received[1] ^ corrected[1]) == 0xFF;
}

//! Reads the first \p size bytes, which lie in rows of \p width, by columns.
std::vector<uint8_t>
transposed(const std::vector<uint8_t>& bytes, size_t size, size_t width)
{
    std::vector<uint8_t> made;
    for (size_t column = 0; column < width; ++column) {
        for (size_t at = column; at < size; at += width) {
            made.push_back(bytes[at]);
        }
    }
    return made;
}

class ReedSolomonCode final : public BlockCode
{
public:
    explicit ReedSolomonCode(const OuterCode& options)
        : d_code(options.variant == "dual" ? Basis::dual : Basis::conventional,
                 options.interleave,
                 options.reed_solomon_errors),
          d_interleave(options.interleave),
          d_errors(options.reed_solomon_errors),
          d_randomizer_period(options.randomizer_period),
          d_randomized(options.randomized),
          d_sequential(options.sequential_codewords),
          d_crc(options.crc)
    {
    }

    int64_t default_frame_length() const override
    {
        return static_cast<int64_t>(d_code.longest_frame());
    }
    void require_frame_length(int64_t bytes) const override
    {
        d_code.require_frame(bytes);
    }
    int64_t codeblock_bits(int64_t frame_bits) const override
    {
        return frame_bits + 8 * static_cast<int64_t>(d_code.block_parity());
    }

    // Alone, this gives a bit error rate of 1e-5. With both codes, 1 frame in 1000 is
    // lost.
    double threshold_db(bool convolutional) const override
    {
        constexpr std::array by_interleave{ 2.7, 2.6, 2.5, 2.4 };
        return (convolutional ? by_interleave.at(std::min(d_interleave, 4) - 1) : 6.2) +
               (d_errors == 8 ? 0.4 : 0);
    }

    void encode(std::vector<uint8_t>& frame) override
    {
        frame = d_sequential
                    ? transposed(frame, frame.size(), frame.size() / d_interleave)
                    : frame;
        d_code.encode(frame);
    }

    bool decode(Frame& frame) override
    {
        const size_t size =
            frame.data.size() - std::min(frame.data.size(), d_code.block_parity());
        const auto has_right_crc = [&] {
            return crc_holds(d_sequential
                                 ? transposed(frame.data, size, d_interleave).data()
                                 : frame.data.data(),
                             size);
        };
        if (d_crc) {
            frame.crc_ok_before = has_right_crc();
        }
        const std::vector<uint8_t> received = frame.data;
        const std::optional<int> corrected = d_code.decode(frame.data);
        if (corrected && size == d_code.longest_frame() &&
            is_inverse(received, frame.data)) {
            std::transform(
                frame.data.begin(), frame.data.end(), frame.data.begin(), std::bit_not());
            frame.inverted = !frame.inverted;
        }
        const bool is_in_doubt =
            frame.confidence == Confidence::doubtful && !(d_crc && has_right_crc());
        const bool shifted =
            is_in_doubt && is_shifted(received, frame.data, frame.is_on_grid() ? 1 : 3);
        // Noise lies within 8 bytes of a (255,239) codeword 2 times in 100,000.
        const bool may_be_noise =
            is_in_doubt && d_errors == 8 && d_interleave == 1 && corrected > 6;
        const bool passed =
            corrected && !shifted && !may_be_noise &&
            !is_silence(frame, d_randomizer_period, !d_randomized && corrected > 0);
        frame.reed_solomon_ok = passed;
        frame.corrected = passed ? *corrected : 0;
        frame.data.resize(size);
        if (d_sequential) {
            frame.data = transposed(frame.data, size, d_interleave);
        }
        frame.soft = {};
        frame.bits = 8 * static_cast<int64_t>(size);
        if (passed || frame.lock == LockState::lock) {
            frame.confidence = Confidence::confirmed;
        }
        return frame.confidence != Confidence::doubtful;
    }

private:
    const ReedSolomon d_code;
    const int d_interleave;
    const int d_errors;
    const int d_randomizer_period;
    const bool d_randomized;
    const bool d_sequential;
    const bool d_crc;
};

} // namespace

CodeFamily reed_solomon_family()
{
    return { "reed_solomon",
             "Reed-Solomon",
             "The symbol basis of the Reed-Solomon code. CCSDS specifies dual.",
             { "dual", "conventional" },
             true,
             [](const OuterCode& options) -> std::unique_ptr<BlockCode> {
                 return std::make_unique<ReedSolomonCode>(options);
             } };
}

} // namespace gr::deepspace
