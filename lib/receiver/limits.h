// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::deepspace {

//! The most samples in a search window, in a look, or taken to settle.
constexpr size_t most_window = size_t{ 1 } << 21U;

//! Looks with no lock after which a tracker opens its loops, lest noise carry them away.
constexpr int patience = 4;

} // namespace gr::deepspace
