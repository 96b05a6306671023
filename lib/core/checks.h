// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/errors.h>

#include <cstdint>
#include <string_view>

namespace gr::deepspace {

//! Throws ArgumentError unless the value lies between the two, or is one of them.
void require_range(std::string_view name, int64_t value, int64_t least, int64_t most);

//! Throws ArgumentError for a rate that no stream has.
double checked_rate(double rate);

} // namespace gr::deepspace
