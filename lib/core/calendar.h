// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/time.h>

#include <optional>

namespace gr::deepspace {

constexpr int64_t seconds_per_day = 86400;

//! A whole second as the headers give it. A leap second is second 86400.
struct DayTime {
    int64_t year = 0;
    int64_t doy = 0;
    int64_t second = 0;
};

//! Nothing if there is no such second in the years 1900 to 3000.
std::optional<Time> to_time(const DayTime& day_time);
DayTime to_day_time(const Time& time);

//! The POSIX time of the midnight at or before \p seconds.
inline int64_t midnight_before(int64_t seconds)
{
    const int64_t rest = seconds % seconds_per_day;
    return seconds - (rest < 0 ? rest + seconds_per_day : rest);
}

inline Time whole_second(const Time& time) { return { time.seconds, 0, time.leap }; }

inline bool same_second(const Time& a, const Time& b)
{
    return a.seconds == b.seconds && a.leap == b.leap;
}

//! Whether the time only counts from when a radio was switched on, or from a file's first
//! sample. It is then in 1970, or just before it behind a filter.
inline bool is_unset(const Time& time)
{
    return time.seconds >= -seconds_per_day && time.seconds < 365 * seconds_per_day;
}

//! Carries times from a radio's clock to another, given one instant on both.
struct TimeShift {
    Time from;
    Time to;

    Time operator()(const Time& time) const
    {
        return to + (whole_second(time) - whole_second(from)) +
               (time.fraction - from.fraction);
    }
};

Time system_time();

} // namespace gr::deepspace
