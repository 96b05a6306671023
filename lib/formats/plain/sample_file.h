// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/byte_source.h"
#include "files/input.h"
#include "formats/plain/plain_codec.h"

namespace gr::deepspace {

//! A file of plain samples, as Python has parsed it.
struct SampleFile {
    //! The file's name, as messages give it.
    std::string path;
    std::vector<SampleRun> runs;
    //! Null if the path is a file on a disk.
    std::shared_ptr<const ByteSource> source;
    //! If this is open, Python writes whole records into it as the samples arrive.
    Descriptor pipe;
};

//! Opens the file as a series of records. Throws FileError.
std::shared_ptr<Input> open_sample_file(std::shared_ptr<const SampleFile> file);

} // namespace gr::deepspace
