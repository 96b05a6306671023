// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/input.h"
#include <gnuradio/deepspace/options.h>

#include <memory>

namespace gr::deepspace {

//! Whether a file is one of RadioAstron's, whose frames must be presented as records.
bool holds_frames(Input& file);

//! Returns a file as records: its own bytes, or for RadioAstron a record for each frame.
std::shared_ptr<Input> as_records(std::shared_ptr<Input> file,
                                  const RadioAstronOptions& options);

} // namespace gr::deepspace
