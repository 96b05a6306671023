// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/cross_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/cross_kernel.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::deepspace::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void products_kernel(const Sample* first, const Sample* second, size_t bins, float* sums)
{
    const hn::CappedTag<float, 16> df;
    using Vector = decltype(hn::Zero(df));
    const auto add = [&](float* sum, Vector a, Vector b, Vector c, Vector d) HWY_ATTR {
        hn::StoreU(hn::MulAdd(a, b, hn::MulAdd(c, d, hn::LoadU(df, sum))), df, sum);
    };
    for (size_t at = 0; at < bins; at += hn::Lanes(df)) {
        Vector real = hn::Zero(df);
        Vector imaginary = real;
        Vector other_real = real;
        Vector other_imaginary = real;
        hn::LoadInterleaved2(
            df, reinterpret_cast<const float*>(first + at), real, imaginary);
        hn::LoadInterleaved2(
            df, reinterpret_cast<const float*>(second + at), other_real, other_imaginary);
        add(sums + at, other_real, real, other_imaginary, imaginary);
        add(sums + bins + at, other_imaginary, real, hn::Neg(other_real), imaginary);
        add(sums + 2 * bins + at, real, real, imaginary, imaginary);
        add(sums + 3 * bins + at,
            other_real,
            other_real,
            other_imaginary,
            other_imaginary);
    }
}

} // namespace gr::deepspace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::deepspace {

HWY_EXPORT(products_kernel);

void add_products(const Sample* first, const Sample* second, size_t bins, float* sums)
{
    HWY_DYNAMIC_DISPATCH(products_kernel)(first, second, bins, sums);
}

void add_products_reference(const Sample* first,
                            const Sample* second,
                            size_t bins,
                            float* sums)
{
    for (size_t at = 0; at < bins; ++at) {
        const Sample product = second[at] * std::conj(first[at]);
        sums[at] += product.real();
        sums[bins + at] += product.imag();
        sums[2 * bins + at] += std::norm(first[at]);
        sums[3 * bins + at] += std::norm(second[at]);
    }
}

} // namespace gr::deepspace
#endif
