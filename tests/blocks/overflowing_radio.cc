// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR driver whose clock counts from zero. It delivers the first tenth of each
// second, and loses the rest in an overflow.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <complex>

namespace {

constexpr double rate = 100'000;
constexpr size_t kept = 10'000;

class OverflowingRadio final : public SoapySDR::Device
{
public:
    size_t getNumChannels(int /*direction*/) const override { return 1; }
    double getSampleRate(int /*direction*/, size_t /*channel*/) const override
    {
        return rate;
    }
    double getFrequency(int /*direction*/, size_t /*channel*/) const override
    {
        return 437e6;
    }
    bool hasHardwareTime(const std::string& /*what*/) const override { return true; }
    size_t getStreamMTU(SoapySDR::Stream* /*stream*/) const override { return kept; }

    int readStream(SoapySDR::Stream* /*stream*/,
                   void* const* buffers,
                   size_t most,
                   int& flags,
                   long long& nanoseconds,
                   long /*timeout*/) override
    {
        if (d_sent == kept) {
            d_sent = 0;
            ++d_second;
            return SOAPY_SDR_OVERFLOW;
        }
        const size_t count = std::min(most, kept - d_sent);
        std::fill_n(static_cast<std::complex<float>*>(buffers[0]), count, 0.5F);
        flags = SOAPY_SDR_HAS_TIME;
        nanoseconds = d_second * 1'000'000'000 + static_cast<long long>(d_sent) * 10'000;
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    long long d_second = 0;
    size_t d_sent = 0;
};

const SoapySDR::Registry registration(
    "overflowing",
    [](const SoapySDR::Kwargs& /*hints*/) { return SoapySDR::KwargsList(1); },
    [](const SoapySDR::Kwargs& /*hints*/) -> SoapySDR::Device* {
        return new OverflowingRadio;
    },
    SOAPY_SDR_ABI_VERSION);

} // namespace
