// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/leap_seconds.h"

#include <algorithm>
#include <array>

namespace gr::deepspace {
namespace {

//! The midnight after each leap second, from July 1981 to January 2017.
constexpr std::array<int64_t, 18> midnights{
    362793600, 394329600,  425865600,  489024000,  567993600,  631152000,
    662688000, 709948800,  741484800,  773020800,  820454400,  867715200,
    915148800, 1136073600, 1230768000, 1341100800, 1435708800, 1483228800
};

} // namespace

int64_t with_leap_seconds(int64_t posix)
{
    return posix + (std::upper_bound(midnights.begin(), midnights.end(), posix) -
                    midnights.begin());
}

Time without_leap_seconds(const Time& counted)
{
    Time time = counted;
    for (const int64_t midnight : midnights) {
        if (time.seconds <= midnight) {
            time.leap = time.seconds == midnight;
            break;
        }
        --time.seconds;
    }
    return time;
}

} // namespace gr::deepspace
