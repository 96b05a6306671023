// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/calendar.h"

#include <chrono>
#include <ctime>

namespace gr::deepspace {
namespace {

constexpr int64_t days_before(int64_t year)
{
    const int64_t past = year - 1;
    return past * 365 + past / 4 - past / 100 + past / 400;
}

} // namespace

std::optional<Time> to_time(const DayTime& day_time)
{
    const auto [year, doy, second] = day_time;
    if (year < 1900 || year > 3000 || doy < 1 ||
        doy > days_before(year + 1) - days_before(year) || second < 0 ||
        second > seconds_per_day) {
        return {};
    }
    const int64_t days = days_before(year) - days_before(1970) + doy - 1;
    return Time{ days * seconds_per_day + second, 0, second == seconds_per_day };
}

DayTime to_day_time(const Time& time)
{
    const std::time_t midnight = midnight_before(time.seconds - (time.leap ? 1 : 0));
    std::tm date{};
    gmtime_r(&midnight, &date);
    return { date.tm_year + 1900, date.tm_yday + 1, time.seconds - midnight };
}

Time system_time()
{
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    const auto whole = std::chrono::floor<std::chrono::seconds>(now);
    return { whole.count(), std::chrono::duration<double>(now - whole).count() };
}

} // namespace gr::deepspace
