// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/bytes/input.h"
#include <gnuradio/deepspace/options.h>

#include <memory>

namespace gr::deepspace {

//! Whether a file is one of RadioAstron's, whose frames are not records as they lie.
bool holds_frames(Input& file);

//! A file as records: its own bytes, or for RadioAstron a record for each frame.
std::shared_ptr<Input>
open_file(const std::string& path, bool follow, const RadioAstronOptions& options);

} // namespace gr::deepspace
