// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/random_access.h"

#include <gnuradio/deepspace/errors.h>
#include <utility>

namespace gr::deepspace {
namespace {

//! About a tenth of a second of reading headers from the page cache.
constexpr IndexBudget opening_budget{ 50'000, UINT64_MAX };
constexpr IndexBudget full_budget{ UINT64_MAX, UINT64_MAX };
//! Up to so many seconds ahead, passing over the records is cheaper than a seek.
constexpr double short_way = 2;

ReadOptions lenient(ReadOptions options)
{
    options.strict = false;
    return options;
}

} // namespace

RandomAccess::RandomAccess(const ReadOptions& options, const Warn& warn, bool thorough)
    : d_options(options), d_warn(warn), d_reader(lenient(options), warn)
{
    d_reader.report().keep_quiet_about_problems();
    d_timeline.emplace(d_reader.infos(),
                       options,
                       thorough || options.strict ? full_budget : opening_budget,
                       options.strict);
}

bool RandomAccess::is_at(int64_t index)
{
    Step step = Step::waiting;
    while (step == Step::waiting) {
        step = d_reader.prepare(true);
    }
    return step == Step::ready &&
           std::abs(d_reader.time() - d_timeline->time_of(SampleIndex{ index })) *
                   d_reader.rate().hz() <
               0.75;
}

bool RandomAccess::reach(int64_t index)
{
    int64_t retried = -1;
    while (index < d_timeline->size()) {
        if (d_index < 0 || index < d_index ||
            d_reader.rate().seconds(index - d_index) > short_way) {
            d_reader.go(d_timeline->locate(SampleIndex{ index }));
            d_index = index;
        }
        while (is_at(d_index)) {
            if (d_index == index) {
                return true;
            }
            d_index += static_cast<int64_t>(d_reader.read({}, index - d_index, {}));
        }
        // How a doubtful header is read can depend on where reading began. So the reader
        // starts where the timeline's reading did.
        if (d_timeline->exhaustive() && std::exchange(retried, d_index) != d_index) {
            d_index = -1;
            continue;
        }
        const std::string& path = d_reader.infos().front().files.front().path;
        d_index = -1;
        if (d_timeline->exhaustive()) {
            throw FormatError(
                fmt::format("{}: has changed since it was opened; open it again", path));
        }
        const int64_t size = d_timeline->size();
        Timeline again(d_reader.infos(), d_options, full_budget);
        d_timeline.emplace(std::move(again));
        d_warn(fmt::format("{}: holds damage that opening did not see, so all its "
                           "headers have now been read; it has {} samples, not {}",
                           path,
                           d_timeline->size(),
                           size));
    }
    return false;
}

int64_t RandomAccess::read(int64_t index, std::vector<Sample*> out, int64_t count)
{
    int64_t done = 0;
    while (done < count && reach(index + done)) {
        d_index = -1;
        const auto got = static_cast<int64_t>(d_reader.read(
            out, std::min(count - done, d_timeline->size() - index - done), {}));
        done += got;
        d_index = index + done;
        for (Sample*& place : out) {
            place += got;
        }
    }
    return done;
}

double RandomAccess::frequency(int64_t index, size_t output)
{
    return reach(index) ? d_reader.frequency(output) : unknown;
}

double RandomAccess::phase(int64_t index, size_t output)
{
    return reach(index) ? d_reader.phase(output) : unknown;
}

} // namespace gr::deepspace
