// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

namespace gr::deepspace {

//! UTC as whole POSIX seconds and a fraction in [0, 1).
struct Time {
    int64_t seconds = 0;
    double fraction = 0;
    //! Inside a leap second. `seconds` is then the midnight that follows it.
    bool leap = false;
};

//! Seconds from \p from to \p to. A leap second counts if either end lies in it.
inline double operator-(const Time& to, const Time& from)
{
    int64_t whole = to.seconds - from.seconds;
    if (from.leap && !to.leap && whole >= 0) {
        ++whole;
    } else if (to.leap && !from.leap && whole <= 0) {
        --whole;
    }
    return static_cast<double>(whole) + (to.fraction - from.fraction);
}

Time operator+(const Time& time, double seconds);

//! Reads ISO 8601 by date or by day of year. Throws ArgumentError.
Time parse_time(std::string_view text);

//! ISO 8601 by date, with as many of nine decimals as are needed.
std::string to_string(const Time& time);

//! Seconds from the first sample of a recording.
struct Elapsed {
    double seconds = 0;
};

//! A count of the samples that a source emits before this one.
struct SampleIndex {
    int64_t index = 0;
};

//! A place in a recording.
using Position = std::variant<Time, Elapsed, SampleIndex>;

} // namespace gr::deepspace
