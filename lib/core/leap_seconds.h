// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Some formats count every second that has passed, and so need a table of leap seconds.

#include <gnuradio/deepspace/time.h>

namespace gr::deepspace {

//! The POSIX time at which GPS time began, and equalled UTC.
constexpr int64_t gps_epoch = 315964800;

//! Returns a POSIX time with the leap seconds since the GPS epoch added.
int64_t with_leap_seconds(int64_t posix);

//! The inverse, for a time whose seconds count in that way.
Time without_leap_seconds(const Time& counted);

} // namespace gr::deepspace
