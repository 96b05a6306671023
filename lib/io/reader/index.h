// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "io/reader/track.h"

namespace gr::deepspace {

//! Samples of one file that follow one another with nothing to report in between.
struct Run {
    Bookmark place;
    Time start;
    Layout layout;
    int64_t samples = 0;
    //! The run repeats its pattern of records every so many samples and bytes.
    int64_t period_samples = 0;
    uint64_t period_bytes = 0;
    int64_t periods = 0;

    //! A place shortly before the run's sample \p sample.
    Bookmark before(int64_t sample) const;
};

/*!
 * How much may be read header by header. Beyond it, a stretch is taken to be whole if the
 * headers at doubling distances are where and when they should be.
 */
struct Effort {
    uint64_t records = 0;
    uint64_t file_bytes = 0;
};

//! Maps a dataset without reading its samples. Problems go to \p report.
std::vector<Run>
index_runs(const Survey& survey, Effort effort, Report& report, bool& exhaustive);

} // namespace gr::deepspace
