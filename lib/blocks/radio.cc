// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/radio.h"

// The calls are all virtual, so the library of gr-soapy is not needed.
#if __has_include(<gnuradio/soapy/block.h>) && __has_include(<SoapySDR/Types.hpp>)
#include <gnuradio/soapy/block.h>
#define DEEPSPACE_HAS_SOAPY
#endif

#include <algorithm>

namespace gr::deepspace {

std::optional<Radio> Radio::at([[maybe_unused]] const Port& port)
{
#ifdef DEEPSPACE_HAS_SOAPY
    if (const auto* source = dynamic_cast<const gr::soapy::block*>(port.block.get())) {
        Radio radio;
        radio.d_ask = [source, channel = port.number] {
            return Settings{ source->get_frequency(channel),
                             source->get_sample_rate(channel) };
        };
        std::string driver = source->get_driver_key();
        std::transform(driver.begin(),
                       driver.end(),
                       driver.begin(),
                       [](unsigned char each) { return std::tolower(each); });
        radio.counts_bytes = driver == "rtlsdr";
        return radio;
    }
#endif
    return {};
}

std::optional<Radio::Settings> Radio::settings()
{
    using std::chrono::steady_clock;
    const auto began = steady_clock::now();
    if (began < d_next_question) {
        return {};
    }
    const Settings answer = d_ask();
    // A driver that goes to its hardware or over a network gets a twentieth of the time.
    const auto took = steady_clock::now() - began;
    d_next_question = took > std::chrono::milliseconds(1) ? began + 20 * took : began;
    return answer;
}

} // namespace gr::deepspace
