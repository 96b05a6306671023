// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/framed/fields.h"

#include <algorithm>
#include <array>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "formats/framed/fields.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! Eight fields of any width fill whole bytes. Returns how many such groups were decoded.
int64_t unpack_groups([[maybe_unused]] const Fields& fields,
                      [[maybe_unused]] const uint8_t* bytes,
                      [[maybe_unused]] int64_t groups,
                      [[maybe_unused]] float* out)
{
#if HWY_TARGET == HWY_SCALAR
    return 0;
#else
    const hn::CappedTag<int32_t, 8> words;
    const hn::Repartition<uint8_t, decltype(words)> octets;
    const hn::Rebind<float, decltype(words)> floats;
    const int bits = fields.bits;
    // Each lane takes the three bytes in which its field lies, and moves it to the top.
    std::array<int32_t, 8> picks{};
    std::array<int32_t, 8> shifts{};
    std::array<float, 8> scales{};
    for (int lane = 0; lane < 8; ++lane) {
        const int byte = lane * bits / 8;
        picks[lane] =
            byte << 24 | std::min(byte + 1, 15) << 16 | std::min(byte + 2, 15) << 8;
        shifts[lane] = 1 << (lane * bits % 8);
        scales[lane] = fields.mirrored && lane % 2 == 1 ? -fields.scale : fields.scale;
    }
    for (size_t lane = 0; lane < 8; lane += hn::Lanes(words)) {
        const auto pick = hn::BitCast(octets, hn::LoadU(words, &picks[lane]));
        const auto shift = hn::LoadU(words, &shifts[lane]);
        const auto scale = hn::LoadU(floats, &scales[lane]);
        for (int64_t group = 0; group < groups; ++group) {
            HWY_ALIGN std::array<uint8_t, 16> stored;
            std::memcpy(stored.data(), bytes + group * bits, stored.size());
            const auto picked = hn::BitCast(
                words, hn::TableLookupBytes(hn::LoadDup128(octets, stored.data()), pick));
            const auto codes = hn::ShiftRightSame(hn::Mul(picked, shift), 32 - bits);
            hn::StoreU(hn::Mul(hn::ConvertTo(floats, codes), scale),
                       floats,
                       out + 8 * group + lane);
        }
    }
    return groups;
#endif
}

} // namespace gr::deepspace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace {

HWY_EXPORT(unpack_groups);

void unpack_fields_reference(
    const Fields& fields, const uint8_t* bytes, int64_t sample, int64_t count, float* out)
{
    const int64_t origin = 8 * fields.begin_of(sample);
    const int unused = 32 - fields.bits;
    const float* levels = fields.levels ? fields.levels->data() : nullptr;
    const auto value = [&](int64_t field) {
        const int64_t bit = fields.bit_of(field) - origin;
        uint32_t word = 0;
        std::memcpy(&word, bytes + (bit >> 3), sizeof word);
        word = fields.high_first ? __builtin_bswap32(word) << (bit & 7)
                                 : word >> (bit & 7) << unused;
        return levels != nullptr
                   ? levels[word >> unused]
                   : static_cast<float>(static_cast<int32_t>(word) >> unused) *
                         fields.scale;
    };
    const float sign = fields.mirrored ? -1 : 1;
    for (int64_t at = sample; at < sample + count; ++at) {
        const int64_t field = fields.first + at * fields.step;
        if (fields.complex) {
            *out++ = value(field);
            *out++ = sign * value(field + 1);
        } else {
            // This shifts a real signal by half the rate, which mirrors its band.
            *out++ = at % 2 == 1 ? sign * value(field) : value(field);
        }
    }
}

void unpack_fields(
    const Fields& fields, const uint8_t* bytes, int64_t sample, int64_t count, float* out)
{
    const int64_t origin = fields.begin_of(sample);
    const int64_t end = sample + count;
    const auto take = [&](int64_t samples) {
        sample += samples;
        out += samples * fields.values();
    };
    const auto here = [&] { return bytes + (fields.begin_of(sample) - origin); };
    const bool is_dense = fields.complex && fields.first == 0 && fields.step == 2 &&
                          fields.width == fields.bits && !fields.within_words;
    if (is_dense && !fields.levels && (fields.high_first || fields.bits == 8)) {
        const int64_t lead = std::min(count, -sample & 3);
        unpack_fields_reference(fields, bytes, sample, lead, out);
        take(lead);
        take(4 * HWY_DYNAMIC_DISPATCH(unpack_groups)(
                     fields, here(), (end - sample) / 4, out));
    }
    if (sample < end) {
        unpack_fields_reference(fields, here(), sample, end - sample, out);
    }
}

} // namespace gr::deepspace
#endif
