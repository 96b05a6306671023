// SPDX-License-Identifier: GPL-3.0-or-later
#include "recordings/reader/scan_channel.h"
#include "pipeline/clock.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <utility>

namespace gr::deepspace {

ScanChannel::ScanChannel(const ReadOptions& options, const Warn& warn)
    : d_reader(options, warn), d_segments(d_reader.segments())
{
    for (const Segment& segment : d_segments) {
        if (segment.layout.rate != rate()) {
            throw FormatError(fmt::format("{}: its rate changes at {}, so it cannot stay "
                                          "aligned with other channels",
                                          d_reader.infos().front().files.front().path,
                                          to_string(segment.start)));
        }
    }
}

void ScanChannel::start(const Time& origin, int64_t count, int64_t gap)
{
    d_origin = origin;
    d_count = count;
    d_given = 0;
    d_gap = gap;
    d_filling = 0;
    // The samples of two channels may lie a fraction of a sample apart.
    const Time from = origin + -rate().seconds(1) / 2;
    const Segment& last = d_segments.back();
    const bool is_over = from - last.time_of(last.samples - 1) > 0;
    d_reader.go(d_reader.locate(is_over ? last.time_of(last.samples) : from));
}

void ScanChannel::retag()
{
    d_reader.retag();
    d_filling = 0;
}

//! Drops the stored samples that are too early. Returns how many are missing before the
//! next.
int64_t ScanChannel::samples_until_stored()
{
    for (;;) {
        const Step step = d_reader.prepare(true);
        if (step == Step::ended) {
            return d_count - d_given;
        }
        if (step == Step::ready) {
            const double seconds = d_reader.time() - advance(d_origin, d_given, rate());
            const int64_t ahead = to_count(std::floor(seconds * rate().hz() + 0.5));
            if (ahead >= 0) {
                d_tuning = d_reader.tuning(0).model;
                return std::min(ahead, d_count - d_given);
            }
            d_reader.read({}, -ahead, {});
            d_reader.retag();
        }
    }
}

int64_t ScanChannel::fill(int64_t missing, int64_t most, size_t at, Sample* out)
{
    if (d_filling == 0) {
        // The nearest tuning is kept, so that the blocks downstream need not stop.
        Marks marks =
            timed_marks(advance(d_origin, d_given, rate()), rate().hz(), d_tuning);
        marks.invalid = d_filling = missing;
        marks.gap = std::exchange(d_gap, 0);
        d_marks.emplace_back(at, std::move(marks));
    }
    const int64_t count = std::min(d_filling, most);
    std::fill_n(out + at, count, Sample{});
    d_filling -= count;
    d_reader.retag();
    return count;
}

size_t ScanChannel::read_to(int64_t end, Sample* out)
{
    d_marks.clear();
    size_t done = 0;
    const Listener keep = [&](size_t at, size_t /*output*/, const Marks& marks) {
        d_marks.emplace_back(done + at, marks).second.gap = std::exchange(d_gap, 0);
    };
    while (d_given < end) {
        const int64_t missing = d_filling > 0 ? d_filling : samples_until_stored();
        const int64_t count = missing > 0 ? fill(missing, end - d_given, done, out)
                                          : static_cast<int64_t>(d_reader.read(
                                                { out + done }, end - d_given, keep));
        d_given += count;
        done += count;
    }
    return done;
}

} // namespace gr::deepspace
