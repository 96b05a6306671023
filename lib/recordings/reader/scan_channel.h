// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/stage.h"
#include "recordings/reader/reader.h"

namespace gr::deepspace {

//! One channel of a scan. It gives the samples of any times that it is asked for, with
//! zeros where its files have none.
class ScanChannel
{
public:
    //! Throws Error if the files cannot be read, or if their rate changes.
    ScanChannel(const ReadOptions& options, const Warn& warn);

    const std::vector<Segment>& segments() const { return d_segments; }
    Rate rate() const { return d_segments.front().layout.rate; }
    Reader& reader() { return d_reader; }
    const Reader& reader() const { return d_reader; }

    //! Goes on from \p origin, for \p count samples, after \p gap samples that are
    //! skipped.
    void start(const Time& origin, int64_t count, int64_t gap);
    void retag();
    //! Reads until so many samples have been given since start(). Returns how many that
    //! took.
    size_t read_to(int64_t end, Sample* out);
    //! The marks of the latest read_to().
    const PlacedMarks& marks() const { return d_marks; }

private:
    int64_t samples_until_stored();
    int64_t fill(int64_t missing, int64_t most, size_t at, Sample* out);

    Reader d_reader;
    std::vector<Segment> d_segments;
    Time d_origin;
    int64_t d_count = 0;
    int64_t d_given = 0;
    int64_t d_gap = 0;
    //! The zeros that the latest `invalid` mark still covers.
    int64_t d_filling = 0;
    std::optional<Downconversion> d_tuning;
    PlacedMarks d_marks;
};

} // namespace gr::deepspace
