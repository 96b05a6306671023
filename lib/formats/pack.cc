// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/pack.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/pack.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR

void pack_words(const Packing& packing,
                const Sample* in,
                size_t count,
                float gain,
                uint8_t* words,
                PackCounts& counts)
{
    pack_reference(packing, in, count, gain, words, counts);
}

#else

//! Codes that go through all the passes together, and so stay in the first cache.
constexpr size_t tile_codes = 4096;
//! Codes that fill the widest vector that is used, even at one bit each.
constexpr size_t step_codes = 256;

template <typename T>
using Tag = hn::CappedTag<T, 32 / sizeof(T)>;

bool all_finite(const float* in, size_t count)
{
    const Tag<float> df;
    auto nan = hn::Zero(df);
    for (size_t i = 0; i < count; i += hn::Lanes(df)) {
        const auto value = hn::LoadU(df, in + i);
        nan = hn::Or(nan, hn::Sub(value, value));
    }
    return hn::AllTrue(df, hn::Eq(nan, hn::Zero(df)));
}

//! Stores the low part of each code. Returns how many samples are beyond the range of
//! the codes, or not finite.
template <typename Code>
uint64_t quantise(const float* in, size_t count, float gain, int bits, Code* codes)
{
    const Tag<float> df;
    const hn::RebindToSigned<decltype(df)> di;
    const hn::Repartition<int16_t, decltype(df)> d16;
    const hn::Repartition<int64_t, decltype(df)> d_sample;
    // A whole number plus 1.5 x 2^23 has that number in the low bits of its float.
    constexpr float carrier = 0x1.8p23F;
    const auto half = static_cast<float>(1 << (bits - 1));
    const auto factor = hn::Set(df, gain * half);
    const auto lowest = hn::BitCast(di, hn::Set(df, carrier - half));
    const auto highest = hn::BitCast(di, hn::Set(df, carrier + half - 1));
    auto inside = hn::Zero(d_sample);
    const auto code_at = [&](size_t i) HWY_ATTR {
        const auto level =
            hn::BitCast(di,
                        hn::Add(hn::Floor(hn::Mul(hn::LoadU(df, in + i), factor)),
                                hn::Set(df, carrier)));
        const auto code = hn::Min(hn::Max(level, lowest), highest);
        inside = hn::Sub(inside,
                         hn::VecFromMask(d_sample,
                                         hn::Eq(hn::BitCast(d_sample, code),
                                                hn::BitCast(d_sample, level))));
        return hn::BitCast(d16, code);
    };
    const hn::Repartition<Code, decltype(df)> d_code;
    const auto shorts_at = [&](size_t i) HWY_ATTR {
        return hn::BitCast(d_code,
                           hn::ConcatEven(d16, code_at(i + hn::Lanes(df)), code_at(i)));
    };
    for (size_t i = 0; i < count; i += hn::Lanes(d_code)) {
        auto some = shorts_at(i);
        if constexpr (sizeof(Code) == 1) {
            some = hn::ConcatEven(d_code, shorts_at(i + hn::Lanes(d16)), some);
        }
        hn::StoreU(some, d_code, codes + i);
    }
    return count / 2 - hn::GetLane(hn::SumOfLanes(d_sample, inside));
}

//! Halves \p count bytes in place, by joining the low Width bits of each two.
template <int Width>
void narrow(uint8_t* bytes, size_t count)
{
    const Tag<uint8_t> d8;
    const hn::Repartition<uint16_t, decltype(d8)> d16;
    const auto low = hn::Set(d8, (1 << Width) - 1);
    const auto joined_at = [&](size_t i) HWY_ATTR {
        const auto pair = hn::BitCast(d16, hn::And(hn::LoadU(d8, bytes + i), low));
        return hn::BitCast(d8, hn::Or(pair, hn::ShiftRight<8 - Width>(pair)));
    };
    for (size_t i = 0; i < count; i += 2 * hn::Lanes(d8)) {
        hn::StoreU(hn::ConcatEven(d8, joined_at(i + hn::Lanes(d8)), joined_at(i)),
                   d8,
                   bytes + i / 2);
    }
}

//! Turns RDEF words into RSR words: sorts I and Q into halves, then swaps the bytes.
void to_rsr_order(const uint8_t* in, size_t bytes, int bits, uint8_t* out)
{
    const Tag<uint32_t> d32;
    const hn::Repartition<uint8_t, decltype(d32)> d8;
    constexpr std::array<uint32_t, 4> masks{
        0x22222222, 0x0c0c0c0c, 0x00f000f0, 0x0000ff00
    };
    alignas(16) static constexpr std::array<uint8_t, 16> reversed{ 3,  2,  1,  0,  7, 6,
                                                                   5,  4,  11, 10, 9, 8,
                                                                   15, 14, 13, 12 };
    for (size_t i = 0; i < bytes; i += hn::Lanes(d8)) {
        auto word = hn::BitCast(d32, hn::LoadU(d8, in + i));
        for (int stage = exact_log2(bits); stage < 4; ++stage) {
            const auto differ =
                hn::And(hn::Xor(word, hn::ShiftRightSame(word, 1 << stage)),
                        hn::Set(d32, masks[stage]));
            word = hn::Xor(word, hn::Xor(differ, hn::ShiftLeftSame(differ, 1 << stage)));
        }
        hn::StoreU(hn::TableLookupBytes(hn::BitCast(d8, word),
                                        hn::LoadDup128(d8, reversed.data())),
                   d8,
                   out + i);
    }
}

//! Packs a whole number of steps, which is no more than a tile.
void pack_tile(const Packing& packing,
               const Sample* in,
               size_t codes,
               float gain,
               uint8_t* words,
               PackCounts& counts)
{
    const int bits = packing.bits;
    alignas(64) std::array<int16_t, tile_codes> tile;
    auto* bytes = reinterpret_cast<uint8_t*>(tile.data());
    const auto* values = reinterpret_cast<const float*>(in);
    const uint64_t outside = bits == 16 ? quantise(values, codes, gain, bits, tile.data())
                                        : quantise(values, codes, gain, bits, bytes);
    if (outside != 0 && !all_finite(values, codes)) {
        pack_reference(packing, in, codes / 2, gain, words, counts);
        return;
    }
    counts.clipped += outside;
    constexpr std::array passes{ narrow<1>, narrow<2>, narrow<4> };
    for (int width = bits; width < 8; width *= 2) {
        passes[exact_log2(width)](bytes, codes * bits / width);
    }
    if (packing.order == WordOrder::rsr) {
        to_rsr_order(bytes, codes * bits / 8, bits, words);
    } else {
        std::memcpy(words, bytes, codes * bits / 8);
    }
}

void pack_words(const Packing& packing,
                const Sample* in,
                size_t count,
                float gain,
                uint8_t* words,
                PackCounts& counts)
{
    while (2 * count >= step_codes) {
        const size_t codes = std::min(tile_codes, 2 * count / step_codes * step_codes);
        pack_tile(packing, in, codes, gain, words, counts);
        in += codes / 2;
        count -= codes / 2;
        words += codes * packing.bits / 8;
    }
    if (count > 0) {
        // The rest is made up to a step with zeros, which are never counted as clipped.
        std::array<Sample, step_codes / 2> rest{};
        std::array<uint8_t, step_codes * sizeof(int16_t)> packed;
        std::copy_n(in, count, rest.begin());
        pack_tile(packing, rest.data(), step_codes, gain, packed.data(), counts);
        std::copy_n(packed.begin(), count * packing.bits / 4, words);
    }
}

#endif

} // namespace gr::deepspace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace {

HWY_EXPORT(pack_words);

void pack_reference(const Packing& packing,
                    const Sample* in,
                    size_t count,
                    float gain,
                    uint8_t* words,
                    PackCounts& counts)
{
    const auto half = static_cast<float>(1 << (packing.bits - 1));
    const uint32_t mask = (1U << packing.bits) - 1;
    const size_t per_word = packing.samples_per_word();
    for (; count >= per_word; count -= per_word, words += 4) {
        uint32_t word = 0;
        for (size_t i = 0; i < per_word; ++i, ++in) {
            bool clipped = false;
            const auto code = [&](float value) {
                const float level =
                    std::isnan(value) ? 0 : std::floor(value * (gain * half));
                const float held = std::clamp(level, -half, half - 1);
                clipped = clipped || held != level;
                return static_cast<uint32_t>(static_cast<int32_t>(held)) & mask;
            };
            word |= code(in->real()) << packing.bit_of(2 * i);
            word |= code(in->imag()) << packing.bit_of(2 * i + 1);
            if (!std::isfinite(in->real()) || !std::isfinite(in->imag())) {
                ++counts.nonfinite;
            } else if (clipped) {
                ++counts.clipped;
            }
        }
        for (int bit = 0; bit < 32; bit += 8) {
            words[packing.byte_of(bit)] = static_cast<uint8_t>(word >> bit);
        }
    }
}

void pack(const Packing& packing,
          const Sample* in,
          size_t count,
          float gain,
          uint8_t* words,
          PackCounts& counts)
{
    HWY_DYNAMIC_DISPATCH(pack_words)(packing, in, count, gain, words, counts);
}

} // namespace gr::deepspace
#endif
