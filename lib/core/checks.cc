// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/checks.h"
#include "core/text.h"

namespace gr::deepspace {

void require_range(std::string_view name, int64_t value, int64_t least, int64_t most)
{
    if (value < least || value > most) {
        throw ArgumentError(
            fmt::format("{} is {}; it must be from {} to {}", name, value, least, most));
    }
}

double checked_rate(double rate)
{
    if (!(rate >= 1e-3 && rate <= 1e12)) {
        throw ArgumentError(fmt::format(
            "the sample rate is {}; it must be from 0.001 Hz to 1 THz", rate));
    }
    return rate;
}

} // namespace gr::deepspace
