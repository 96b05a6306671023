// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/fourier.h"

#include <gnuradio/fft/fft.h>
#include <fftw3.h>
#include <map>

namespace gr::deepspace {
namespace {

//! FFTW is called directly, since GNU Radio's class measures each plan, which takes
//! seconds at these sizes.
fftwf_plan plan_for(size_t size, fftwf_complex* in, fftwf_complex* out)
{
    static std::map<std::pair<size_t, bool>, fftwf_plan> plans;
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_plan& plan = plans[{ size, in == out }];
    if (plan == nullptr) {
        plan = fftwf_plan_dft_1d(
            static_cast<int>(size), in, out, FFTW_FORWARD, FFTW_ESTIMATE);
    }
    return plan;
}

} // namespace

void transform(std::vector<Sample>& values, std::vector<Sample>& spectrum)
{
    static_assert(__STDCPP_DEFAULT_NEW_ALIGNMENT__ >= 16, "a plan is for one alignment");
    auto* in = reinterpret_cast<fftwf_complex*>(values.data());
    auto* out = reinterpret_cast<fftwf_complex*>(spectrum.data());
    fftwf_execute_dft(plan_for(values.size(), in, out), in, out);
}

Transform::Transform(size_t size)
{
    AlignedSamples values(2 * size);
    auto* in = reinterpret_cast<fftwf_complex*>(values.data());
    d_plan = plan_for(size, in, in + size);
}

bool Transform::can_take(const Sample* samples)
{
    return reinterpret_cast<uintptr_t>(samples) % 16 == 0;
}

void Transform::operator()(const Sample* values, Sample* spectrum) const
{
    // A plan that is out of place leaves its input as it is.
    auto* in = const_cast<Sample*>(values); // NOLINT(*-const-cast)
    fftwf_execute_dft(static_cast<fftwf_plan>(d_plan),
                      reinterpret_cast<fftwf_complex*>(in),
                      reinterpret_cast<fftwf_complex*>(spectrum));
}

} // namespace gr::deepspace
