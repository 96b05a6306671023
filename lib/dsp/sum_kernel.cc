// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sum_kernel.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/sum_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! The taps are real, so I and Q need not be parted. Two vectors share each tap.
void filter_parts(const float* in,
                  size_t count,
                  const std::vector<float>& taps,
                  float* out)
{
    const hn::ScalableTag<float> df;
    const size_t lanes = hn::Lanes(df);
    const size_t length = taps.size();
    for (size_t at = 0; at < count; at += 2 * lanes) {
        auto first = hn::Zero(df);
        auto second = first;
        for (size_t k = 0; k < length; ++k) {
            const auto tap = hn::Set(df, taps[k]);
            first = hn::MulAdd(hn::LoadU(df, in + at + 2 * k), tap, first);
            second = hn::MulAdd(hn::LoadU(df, in + at + lanes + 2 * k), tap, second);
        }
        hn::StoreU(first, df, out + at);
        hn::StoreU(second, df, out + at + lanes);
    }
}

void ramped_kernel(const Sample* in,
                   size_t count,
                   const std::vector<float>& taps,
                   Ramp weight,
                   Sample* out)
{
    const hn::ScalableTag<float> df;
    const size_t lanes = hn::Lanes(df);
    const size_t whole = count / lanes * lanes;
    const auto* parts = reinterpret_cast<const float*>(in);
    auto* sums = reinterpret_cast<float*>(out);
    std::array<float, 2 * most_ramped_samples> filtered; // NOLINT(*-member-init)
    if (!taps.empty()) {
        filter_parts(parts, 2 * whole, taps, filtered.data());
        parts = filtered.data();
    }
    auto places = hn::Iota(df, 0);
    for (size_t at = 0; at < whole; at += lanes) {
        const auto a = hn::MulAdd(
            places, hn::Set(df, weight.step.real()), hn::Set(df, weight.first.real()));
        const auto b = hn::MulAdd(
            places, hn::Set(df, weight.step.imag()), hn::Set(df, weight.first.imag()));
        auto real = hn::Zero(df);
        auto imaginary = real;
        auto sum_real = real;
        auto sum_imaginary = real;
        hn::LoadInterleaved2(df, parts + 2 * at, real, imaginary);
        hn::LoadInterleaved2(df, sums + 2 * at, sum_real, sum_imaginary);
        hn::StoreInterleaved2(
            hn::NegMulAdd(b, imaginary, hn::MulAdd(a, real, sum_real)),
            hn::MulAdd(b, real, hn::MulAdd(a, imaginary, sum_imaginary)),
            df,
            sums + 2 * at);
        places = hn::Add(places, hn::Set(df, static_cast<float>(lanes)));
    }
    weight.first += static_cast<float>(whole) * weight.step;
    add_ramped_reference(in + whole, count - whole, taps, weight, out + whole);
}

} // namespace gr::deepspace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace {

HWY_EXPORT(ramped_kernel);

void add_ramped(const Sample* in,
                size_t count,
                const std::vector<float>& taps,
                Ramp weight,
                Sample* out)
{
    HWY_DYNAMIC_DISPATCH(ramped_kernel)(in, count, taps, weight, out);
}

void add_ramped_reference(const Sample* in,
                          size_t count,
                          const std::vector<float>& taps,
                          Ramp weight,
                          Sample* out)
{
    for (size_t n = 0; n < count; ++n) {
        Sample value = taps.empty() ? in[n] : Sample{};
        for (size_t k = 0; k < taps.size(); ++k) {
            value += taps[k] * in[n + k];
        }
        out[n] += (weight.first + static_cast<float>(n) * weight.step) * value;
    }
}

} // namespace gr::deepspace
#endif
