// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fir_kernel.h"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fir_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void add_parts_kernel(const Sample* samples,
                      size_t count,
                      float* reals,
                      float* imaginaries)
{
    const hn::ScalableTag<float> df;
    size_t at = 0;
    for (; at + hn::Lanes(df) <= count; at += hn::Lanes(df)) {
        auto real = hn::Zero(df);
        auto imaginary = real;
        hn::LoadInterleaved2(
            df, reinterpret_cast<const float*>(samples + at), real, imaginary);
        hn::StoreU(hn::Add(real, hn::LoadU(df, reals + at)), df, reals + at);
        hn::StoreU(
            hn::Add(imaginary, hn::LoadU(df, imaginaries + at)), df, imaginaries + at);
    }
    for (; at < count; ++at) {
        reals[at] += samples[at].real();
        imaginaries[at] += samples[at].imag();
    }
}

//! Four outputs share each load of the taps.
void correlate_kernel(
    Parts in, const Taps& taps, size_t stride, size_t count, Sample* out)
{
    const hn::CappedTag<float, tap_multiple> df;
    using Vector = decltype(hn::Zero(df));
    const auto add =
        [&](size_t at, Vector tap, Vector& real, Vector& imaginary) HWY_ATTR {
            real = hn::MulAdd(hn::LoadU(df, in.real + at), tap, real);
            imaginary = hn::MulAdd(hn::LoadU(df, in.imaginary + at), tap, imaginary);
        };
    const auto total = [&](Vector real, Vector imaginary) HWY_ATTR {
        return Sample(hn::GetLane(hn::SumOfLanes(df, real)),
                      hn::GetLane(hn::SumOfLanes(df, imaginary)));
    };
    const size_t length = taps.size();
    const float* values = taps.data();
    for (size_t n = 0; n < count;) {
        Vector real0 = hn::Zero(df);
        Vector imaginary0 = real0;
        if (n + 4 > count) {
            for (size_t k = 0; k < length; k += hn::Lanes(df)) {
                add(n * stride + k, hn::Load(df, values + k), real0, imaginary0);
            }
            out[n++] = total(real0, imaginary0);
            continue;
        }
        Vector real1 = real0;
        Vector real2 = real0;
        Vector real3 = real0;
        Vector imaginary1 = real0;
        Vector imaginary2 = real0;
        Vector imaginary3 = real0;
        for (size_t k = 0; k < length; k += hn::Lanes(df)) {
            const Vector tap = hn::Load(df, values + k);
            add(n * stride + k, tap, real0, imaginary0);
            add((n + 1) * stride + k, tap, real1, imaginary1);
            add((n + 2) * stride + k, tap, real2, imaginary2);
            add((n + 3) * stride + k, tap, real3, imaginary3);
        }
        out[n++] = total(real0, imaginary0);
        out[n++] = total(real1, imaginary1);
        out[n++] = total(real2, imaginary2);
        out[n++] = total(real3, imaginary3);
    }
}

// Scalable vectors cannot be kept in an array.
#if HWY_TARGET != HWY_SCALAR && (HWY_ARCH_X86 || HWY_TARGET == HWY_NEON)

template <typename Tag, typename Vector>
HWY_INLINE void store_sum(Tag df, Vector samples, Sample* out)
{
    if constexpr (hn::MaxLanes(Tag()) == 2) {
        hn::StoreU(samples, df, reinterpret_cast<float*>(out));
    } else {
        const hn::Half<Tag> half;
        store_sum(half,
                  hn::Add(hn::LowerHalf(half, samples), hn::UpperHalf(half, samples)),
                  out);
    }
}

//! Each sample is loaded once, and added to the sums of all the outputs that it touches.
template <size_t most_lanes, size_t... output>
HWY_INLINE void decimate_with(const Sample* in,
                              size_t rows,
                              size_t factor,
                              const float* taps,
                              Sample* out,
                              std::index_sequence<output...> /*outputs*/)
{
    constexpr size_t span = sizeof...(output);
    const hn::CappedTag<float, most_lanes> df;
    const size_t width = 2 * factor;
    decltype(hn::Zero(df)) sums[span + 1]; // NOLINT(modernize-avoid-c-arrays)
    sums[span] = hn::Zero(df);
    ((sums[output] = hn::Zero(df)), ...);
    for (size_t row = 0; row < rows + span - 1; ++row) {
        for (size_t at = 0; row < rows && at < width; at += hn::Lanes(df)) {
            const auto x =
                hn::LoadU(df, reinterpret_cast<const float*>(in) + row * width + at);
            ((sums[output] =
                  hn::MulAdd(x,
                             hn::Load(df, taps + (span - 1 - output) * width + at),
                             sums[output])),
             ...);
        }
        store_sum(df, sums[0], out + row);
        ((sums[output] = sums[output + 1]), ...);
    }
}

template <size_t span>
HWY_INLINE void decimate_over(
    const Sample* in, size_t rows, size_t factor, const float* taps, Sample* out)
{
    constexpr auto outputs = std::make_index_sequence<span>();
    // With a constant factor, the loop along a row is unrolled.
    factor == 4   ? decimate_with<8>(in, rows, 4, taps, out, outputs)
    : factor == 8 ? decimate_with<16>(in, rows, 8, taps, out, outputs)
                  : decimate_with<16>(in, rows, factor, taps, out, outputs);
}

void decimate_kernel(
    const Sample* in, size_t rows, size_t factor, const Taps& doubled, Sample* out)
{
    const size_t span = doubled.size() / (2 * factor);
    span == 6   ? decimate_over<6>(in, rows, factor, doubled.data(), out)
    : span == 8 ? decimate_over<8>(in, rows, factor, doubled.data(), out)
                : decimate_over<12>(in, rows, factor, doubled.data(), out);
}

#else

void decimate_kernel(
    const Sample* in, size_t rows, size_t factor, const Taps& doubled, Sample* out)
{
    decimate_rows_reference(in, rows, factor, doubled, out);
}

#endif

} // namespace gr::deepspace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace {

HWY_EXPORT(add_parts_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(decimate_kernel);

void add_parts(const Sample* samples, size_t count, float* real, float* imaginary)
{
    HWY_DYNAMIC_DISPATCH(add_parts_kernel)(samples, count, real, imaginary);
}

void correlate_strided(
    Parts in, const Taps& taps, size_t stride, size_t count, Sample* out)
{
    HWY_DYNAMIC_DISPATCH(correlate_kernel)(in, taps, stride, count, out);
}

void decimate_rows(
    const Sample* in, size_t rows, size_t factor, const Taps& doubled, Sample* out)
{
    HWY_DYNAMIC_DISPATCH(decimate_kernel)(in, rows, factor, doubled, out);
}

void correlate_strided_reference(
    Parts in, const Taps& taps, size_t stride, size_t count, Sample* out)
{
    for (size_t n = 0; n < count; ++n) {
        out[n] = 0;
        for (size_t k = 0; k < taps.size(); ++k) {
            out[n] +=
                taps[k] * Sample(in.real[n * stride + k], in.imaginary[n * stride + k]);
        }
    }
}

void decimate_rows_reference(
    const Sample* in, size_t rows, size_t factor, const Taps& doubled, Sample* out)
{
    const size_t span = doubled.size() / (2 * factor);
    std::fill_n(out, rows + span - 1, Sample{});
    for (size_t row = 0; row < rows; ++row) {
        for (size_t later = 0; later < span; ++later) {
            for (size_t k = 0; k < factor; ++k) {
                out[row + later] +=
                    in[row * factor + k] * doubled[2 * ((span - 1 - later) * factor + k)];
            }
        }
    }
}

} // namespace gr::deepspace
#endif
