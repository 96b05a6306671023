// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/descriptor.h"

#include <string>

namespace gr::deepspace {

//! A file that is being written.
struct OutputFile {
    std::string path;
    //! For a pipe, this is not open until the disk thread has waited for a reader.
    Descriptor descriptor;
    bool seekable = true;
    //! It has no name yet, and is discarded if a write fails.
    bool is_draft = false;
    //! Its entry in its folder has been synced. Only DiskSync's thread uses this.
    bool entry_synced = false;
};

} // namespace gr::deepspace
