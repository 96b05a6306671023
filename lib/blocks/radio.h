// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/flowgraph.h"

#include <chrono>
#include <functional>
#include <optional>

namespace gr::deepspace {

//! One channel of a Soapy source, which does not tag every change of its settings.
class Radio
{
public:
    struct Settings {
        double frequency = 0;
        double sample_rate = 0;
    };

    //! Nothing for any other block, or if SoapySDR's headers were absent at the build.
    static std::optional<Radio> at(const Port& port);

    //! Needs the block to be alive. It gives nothing while a slow driver is being spared.
    std::optional<Settings> settings();

    //! SoapyRTLSDR counts bytes for its time, which so runs at twice the true speed.
    bool counts_bytes = false;

private:
    std::function<Settings()> d_ask;
    std::chrono::steady_clock::time_point d_next_question;
};

} // namespace gr::deepspace
