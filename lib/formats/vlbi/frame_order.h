// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "formats/framed/frame_index.h"
#include "formats/vlbi/frame_walk.h"

#include <set>

namespace gr::deepspace {

//! What a walk over the headers of VDIF or Mark 5B has shown.
struct VlbiCensus {
    std::set<int> threads;
    //! One more than the highest frame number, and in how many seconds that was the
    //! highest.
    int64_t frames_per_second = 0;
    int64_t witnesses = 0;
    //! Whether a second has ended, so that `frames_per_second` means anything.
    bool has_whole_second = false;
    PassedOver passed_over;
    //! Frames of the chosen thread that were repeated, far too late, or wrong in their
    //! time.
    int64_t left_out = 0;
};

//! Looks at the opening; with \p needs_rate, until a few seconds have ended.
VlbiCensus count_frames(ByteWindow& file, const VlbiLayout& layout, bool needs_rate);

struct VlbiThread {
    int thread = 0;
    int64_t frames_per_second = 1;
    int64_t samples_per_frame = 1;
    //! So many missing frames are zeros that are flagged, and more are a gap.
    int64_t longest_fill = 0;
};

//! Lists a thread's frames in the order of their times. The runs' times count leap
//! seconds.
VlbiCensus index_frames(ByteWindow& file,
                        const VlbiLayout& layout,
                        const VlbiThread& wanted,
                        FrameIndex& index);

} // namespace gr::deepspace
