// SPDX-License-Identifier: GPL-3.0-or-later

// Holds each kernel, on every instruction set that this machine has, to its reference.

#include "coding/gather_bits.h"
#include "coding/viterbi_kernel.h"
#include "core/mix.h"
#include "dsp/cross_kernel.h"
#include "dsp/fir_kernel.h"
#include "dsp/path_kernel.h"
#include "dsp/sum_kernel.h"
#include "formats/framed/fields.h"
#include "formats/pack.h"
#include "formats/plain/convert.h"
#include "formats/radioastron/sidebands.h"
#include "formats/radioastron/transpose.h"
#include "formats/unpack.h"

#include <hwy/targets.h>
#include <algorithm>
#include <cstdio>
#include <limits>
#include <random>
#include <vector>

namespace gr::deepspace {

//! In check_code_kernels.cc.
int code_disagreements();

namespace {

using Random = std::mt19937;

std::vector<uint8_t> random_bytes(Random& random, size_t size)
{
    std::vector<uint8_t> bytes(size);
    for (uint8_t& byte : bytes) {
        byte = static_cast<uint8_t>(random());
    }
    return bytes;
}

// Outputs have a spare element at each end, where a stray store would show.
bool unpack_agrees(Random& random, const Packing& packing, size_t count)
{
    const size_t first = random() % 40;
    const auto words =
        random_bytes(random, ((first + count) * packing.bits + 15) / 16 * 4);
    const float full_scale = random() % 2 == 0 ? 1 : 32768;
    std::vector<Sample> fast(count + 2);
    std::vector<Sample> plain(count + 2);
    unpack(packing, words.data(), first, count, full_scale, &fast[1]);
    unpack_reference(packing, words.data(), first, count, full_scale, &plain[1]);
    return fast == plain;
}

bool conversion_agrees(Random& random, size_t count)
{
    const SampleType type{ static_cast<SampleType::Number>(1 + random() % 3),
                           static_cast<uint8_t>(1 + random() % 2) };
    const auto bytes = random_bytes(random, count * type.stride());
    const bool unit_scale = random() % 2 == 0;
    std::vector<Sample> fast(count + 2);
    std::vector<Sample> plain(count + 2);
    convert_samples(type, bytes.data(), count, unit_scale, &fast[1]);
    convert_samples_reference(type, bytes.data(), count, unit_scale, &plain[1]);
    return fast == plain;
}

bool fields_agree(Random& random, int64_t count)
{
    Fields fields;
    fields.width = fields.bits = 4 + static_cast<int>(random() % 13);
    fields.mirrored = random() % 2 == 0;
    fields.scale = 0.25;
    const auto first = static_cast<int64_t>(random() % 9);
    std::vector<uint8_t> bytes(fields.end_of(first + count) + field_slack);
    for (uint8_t& byte : bytes) {
        byte = static_cast<uint8_t>(random());
    }
    std::vector<float> fast(2 * count + 2);
    std::vector<float> plain(2 * count + 2);
    unpack_fields(fields, &bytes[fields.begin_of(first)], first, count, &fast[1]);
    unpack_fields_reference(
        fields, &bytes[fields.begin_of(first)], first, count, &plain[1]);
    return fast == plain;
}

bool pack_agrees(Random& random, const Packing& packing, size_t words)
{
    using limits = std::numeric_limits<float>;
    const std::array edges{ 0.0F,
                            -0.0F,
                            1.0F,
                            -1.0F,
                            0.5F,
                            -0.5F,
                            1e-30F,
                            -1e-30F,
                            3e9F,
                            limits::max(),
                            -limits::max(),
                            limits::infinity(),
                            -limits::infinity(),
                            limits::quiet_NaN() };
    const size_t usable = random() % 4 == 0 ? edges.size() : edges.size() - 3;
    std::normal_distribution<float> noise(0, 0.6F);
    const auto value = [&] {
        return random() % 50 == 0 ? edges[random() % usable] : noise(random);
    };
    std::vector<Sample> in(words * packing.samples_per_word());
    for (Sample& sample : in) {
        sample = { value(), value() };
    }
    const float gain = random() % 2 == 0 ? 1 : 1.37F;
    std::vector<uint8_t> fast(words * 4 + 2);
    std::vector<uint8_t> plain(words * 4 + 2);
    PackCounts fast_counts;
    PackCounts plain_counts;
    pack(packing, in.data(), in.size(), gain, &fast[1], fast_counts);
    pack_reference(packing, in.data(), in.size(), gain, &plain[1], plain_counts);
    return fast == plain && fast_counts.clipped == plain_counts.clipped &&
           fast_counts.nonfinite == plain_counts.nonfinite;
}

bool transpose_agrees(Random& random, size_t count, bool swapped)
{
    const auto words = random_bytes(random, count * 4);
    const size_t stride = count + 2;
    std::vector<uint8_t> fast(4 * stride);
    std::vector<uint8_t> plain(4 * stride);
    transpose(words.data(), count, swapped, &fast[1], stride);
    transpose_reference(words.data(), count, swapped, &plain[1], stride);
    return fast == plain;
}

bool mix_agrees(Random& random, size_t count)
{
    std::uniform_real_distribution<double> any(-1, 1);
    const double bend = std::pow(10, -7 + 6 * any(random));
    const SamplePhase phase{
        any(random), 3 * any(random), bend * any(random), bend * any(random) / 1000
    };
    const std::vector<Sample> in(count, { 0.6F, -0.8F });
    std::vector<Sample> fast(count + 2);
    std::vector<Sample> plain(count + 2);
    mix(in.data(), count, phase, &fast[1]);
    mix_reference(in.data(), count, phase, &plain[1]);
    return std::equal(fast.begin(), fast.end(), plain.begin(), [](Sample a, Sample b) {
        return std::abs(a - b) < 2e-5;
    });
}

bool are_near(const std::vector<Sample>& fast, const std::vector<Sample>& plain)
{
    return std::equal(fast.begin(), fast.end(), plain.begin(), [](Sample a, Sample b) {
        return std::abs(a - b) < 1e-4;
    });
}

bool correlation_agrees(Random& random, size_t count)
{
    const size_t length = tap_multiple * (1 + random() % 5);
    const size_t stride = random() % 4;
    std::vector<Sample> in(count * stride + length);
    std::uniform_real_distribution<float> any(-1, 1);
    std::generate(in.begin(), in.end(), [&] { return Sample(any(random), any(random)); });
    std::vector<float> real(in.size());
    std::vector<float> imaginary(in.size());
    add_parts(in.data(), in.size(), real.data(), imaginary.data());
    const Parts parts{ real.data(), imaginary.data() };
    const Taps taps(imaginary.begin(),
                    imaginary.begin() + static_cast<ptrdiff_t>(length));
    std::vector<Sample> fast(count);
    std::vector<Sample> plain(count);
    correlate_strided(parts, taps, stride, count, fast.data());
    correlate_strided_reference(parts, taps, stride, count, plain.data());
    return Sample(real[0], imaginary[0]) == in[0] &&
           Sample(real.back(), imaginary.back()) == in.back() && are_near(fast, plain);
}

bool decimation_agrees(Random& random, size_t rows)
{
    const size_t factor = 4 << random() % 4;
    const size_t span = std::array{ 6, 8, 12 }[random() % 3];
    std::uniform_real_distribution<float> any(-1, 1);
    std::vector<Sample> in(rows * factor);
    std::generate(in.begin(), in.end(), [&] { return Sample(any(random), any(random)); });
    Taps doubled;
    while (doubled.size() < 2 * span * factor) {
        doubled.insert(doubled.end(), 2, any(random) / 4);
    }
    std::vector<Sample> fast(rows + span);
    std::vector<Sample> plain(rows + span);
    decimate_rows(in.data(), rows, factor, doubled, fast.data());
    decimate_rows_reference(in.data(), rows, factor, doubled, plain.data());
    return are_near(fast, plain);
}

bool viterbi_agrees(Random& random, const Convolution& code, float deviation)
{
    viterbi::Trellis fast(code);
    viterbi::Trellis plain(code);
    std::normal_distribution<float> noise(0, deviation);
    std::array<float, viterbi::segment_symbols + 1> symbols{};
    for (int round = 0; round < 20; ++round) {
        // Sixteenths, which scale exactly with or without a fused multiply.
        for (float& symbol : symbols) {
            symbol = std::round(16 * noise(random)) / 16;
        }
        symbols[random() % symbols.size()] = std::numeric_limits<float>::quiet_NaN();
        symbols[random() % symbols.size()] = std::numeric_limits<float>::infinity();
        std::array<viterbi::Branches, 2> branches{};
        std::array<viterbi::Survivors, 2> survivors{};
        viterbi::quantise(symbols.data(), 11, branches[0]);
        viterbi::quantise_reference(symbols.data(), 11, branches[1]);
        if (viterbi::advance(fast, branches[0], round % 2, survivors[0]) !=
                viterbi::advance_reference(plain, branches[1], round % 2, survivors[1]) ||
            branches[0].costs != branches[1].costs ||
            branches[0].size != branches[1].size || survivors[0] != survivors[1]) {
            return false;
        }
    }
    return true;
}

bool sidebands_agree(Random& random, unsigned stream)
{
    constexpr size_t count = 256;
    const std::vector<uint8_t> bytes = random_bytes(random, count / 2);
    std::array<std::array<float, count + 2 * hilbert_reach>, 2> signs{};
    spread_signs(bytes.data(), count / 8, stream, &signs[0][hilbert_reach]);
    spread_signs_reference(bytes.data(), count / 8, stream, &signs[1][hilbert_reach]);
    HilbertTaps taps{};
    std::generate(
        taps.begin(), taps.end(), [&] { return static_cast<float>(random() % 1000); });
    std::array<std::array<Sample, count + 1>, 2> joined{};
    join_sidebands(
        signs[0].data(), &signs[0][hilbert_reach], count, taps, joined[0].data());
    join_sidebands_reference(
        signs[0].data(), &signs[0][hilbert_reach], count, taps, joined[1].data());
    return signs[0] == signs[1] && joined[0] == joined[1];
}

bool gather_agrees(Random& random, size_t count, unsigned plane)
{
    const std::vector<uint8_t> items = random_bytes(random, 8 * count);
    std::vector<uint8_t> fast(count + 1);
    std::vector<uint8_t> plain(count + 1);
    gather_bits(items.data(), count, plane, fast.data());
    gather_bits_reference(items.data(), count, plane, plain.data());
    return fast == plain;
}

bool paths_agree(Random& random, size_t bins)
{
    std::vector<float> values(5 * (bins + 2));
    std::normal_distribution<float> normal(0, 5);
    for (float& value : values) {
        value = random() % 4 == 0 ? PathStep::impossible : normal(random);
    }
    const auto row = [&](size_t number) { return &values[number * (bins + 2) + 1]; };
    const PathStep step{ { row(0), row(1), row(2) }, row(3), row(4), -1.5F, 2, bins };
    std::vector<float> fast(bins + 1);
    std::vector<float> plain(bins + 1);
    std::vector<uint8_t> fast_moves(bins + 1);
    std::vector<uint8_t> plain_moves(bins + 1);
    return step_paths(step, fast.data(), fast_moves.data()) ==
               step_paths_reference(step, plain.data(), plain_moves.data()) &&
           fast == plain && fast_moves == plain_moves;
}

bool ramp_agrees(Random& random, size_t count, bool is_delayed)
{
    std::normal_distribution<float> normal;
    const auto any = [&] { return Sample(normal(random), normal(random)); };
    std::vector<Sample> in(count + 15);
    std::vector<Sample> fast(count);
    std::vector<float> taps(is_delayed ? 16 : 0);
    std::generate(in.begin(), in.end(), any);
    std::generate(fast.begin(), fast.end(), any);
    std::generate(taps.begin(), taps.end(), [&] { return normal(random); });
    std::vector<Sample> plain = fast;
    const Ramp weight{ any(), any() / 1000.0F };
    add_ramped(in.data(), count, taps, weight, fast.data());
    add_ramped_reference(in.data(), count, taps, weight, plain.data());
    return std::equal(fast.begin(), fast.end(), plain.begin(), [](Sample a, Sample b) {
        return std::abs(a - b) < 1e-4F;
    });
}

bool products_agree(Random& random, size_t bins)
{
    std::uniform_real_distribution<float> any(-1, 1);
    std::vector<Sample> in(2 * bins);
    std::generate(in.begin(), in.end(), [&] { return Sample(any(random), any(random)); });
    std::vector<Sample> fast(2 * bins, { 1, 2 });
    std::vector<Sample> plain = fast;
    add_products(in.data(), &in[bins], bins, reinterpret_cast<float*>(fast.data()));
    add_products_reference(
        in.data(), &in[bins], bins, reinterpret_cast<float*>(plain.data()));
    return are_near(fast, plain);
}

int link_disagreements(Random& random)
{
    int wrong = 0;
    for (unsigned form = 0; form < 16; ++form) {
        const Convolution code{ (form & 1U) != 0, (form & 2U) != 0, (form & 4U) != 0 };
        wrong += viterbi_agrees(random, code, form < 8 ? 1 : 100) ? 0 : 1;
        wrong += sidebands_agree(random, form % 4) ? 0 : 1;
        wrong += gather_agrees(random, 5 * form, form % 2) ? 0 : 1;
    }
    return wrong;
}

int disagreements()
{
    Random random(1);
    Random later(2);
    int wrong = link_disagreements(random) + code_disagreements();
    for (size_t size = 0; size < 5000; size += 1 + size / 16) {
        for (const int bits : { 1, 2, 4, 8, 16 }) {
            for (const WordOrder order : { WordOrder::rdef,
                                           WordOrder::rsr,
                                           WordOrder::serial,
                                           WordOrder::serial_swapped }) {
                wrong += unpack_agrees(random, Packing::of(order, bits), size) ? 0 : 1;
            }
            for (const WordOrder order : { WordOrder::rdef, WordOrder::rsr }) {
                wrong += pack_agrees(random, Packing::of(order, bits), size) ? 0 : 1;
            }
        }
        wrong += static_cast<int>(!paths_agree(random, size));
        wrong += static_cast<int>(!ramp_agrees(later, size % 1025, size % 2 == 0));
        wrong += static_cast<int>(!products_agree(later, 16 * (1 + size % 9)));
        wrong += static_cast<int>(!conversion_agrees(random, size));
        wrong += static_cast<int>(!fields_agree(random, static_cast<int64_t>(size)));
        wrong += correlation_agrees(random, size) && decimation_agrees(random, size) &&
                         mix_agrees(random, 37 * size)
                     ? 0
                     : 1;
        wrong += mix_agrees(random, size) && transpose_agrees(random, size, false) &&
                         transpose_agrees(random, size, true)
                     ? 0
                     : 1;
    }
    return wrong;
}

} // namespace
} // namespace gr::deepspace

int main()
{
    int total = 0;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        const int wrong = gr::deepspace::disagreements();
        std::printf("%s %d\n", hwy::TargetName(target), wrong);
        total += wrong;
    }
    return total == 0 ? 0 : 1;
}
