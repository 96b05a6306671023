// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/frame.h"
#include "pipeline/timebase.h"

namespace gr::deepspace {

//! The chance that noise is within so many errors of a marker or of its inverse.
double marker_chance(int marker_bits, int errors);

//! Returns the framing with its defaults filled in. Throws ArgumentError.
Framing settled(Framing framing);

//! Gives a frame its Earth received time. Its codeblock has so many items from \p first.
void set_time(Frame& frame,
              const Framing& framing,
              const Timebase& timebase,
              int64_t first,
              int64_t count);

} // namespace gr::deepspace
