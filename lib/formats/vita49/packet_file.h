// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Files of VITA 49: packets back to back, or a capture of their datagrams.

#include "files/byte_window.h"
#include "formats/framed/frame_index.h"
#include <gnuradio/deepspace/options.h>

namespace gr::deepspace::vita49 {

struct FileFindings {
    size_t channels = 0;
    //! Which stream is read, if there are several.
    std::string remark;
    std::vector<std::string> warnings;
};

//! Whether the file begins with packets of one stream that count up.
bool begins_with_packets(ByteWindow& file);

/*!
 * Lists the payloads of one stream. Those that came in fragments are put together in the
 * empty file that \p make_file opens. Throws Error.
 */
FileFindings index_packets(ByteWindow& file,
                           const Vita49Options& options,
                           const std::function<Descriptor()>& make_file,
                           std::shared_ptr<FrameIndex>& index);

} // namespace gr::deepspace::vita49
