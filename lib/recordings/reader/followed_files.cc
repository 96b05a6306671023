// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/followed_files.h"
#include "files/file_input.h"
#include "recordings/reader/series_names.h"

#include <glob.h>
#include <filesystem>

namespace gr::deepspace {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::milliseconds look_period(100);
//! A file that has not grown for so long, while a later one exists, has been closed.
constexpr std::chrono::seconds idle_period(2);

std::string normal(const std::string& path) { return fs::path(path).lexically_normal(); }

std::string name_of(const std::string& path) { return fs::path(path).filename(); }

std::vector<std::string> matches_of(const std::string& pattern)
{
    glob_t found{};
    std::vector<std::string> paths;
    if (::glob(pattern.c_str(), GLOB_NOESCAPE, nullptr, &found) == 0) {
        paths.assign(found.gl_pathv, found.gl_pathv + found.gl_pathc);
    }
    ::globfree(&found);
    return paths;
}

bool is_older(const std::string& path, const std::string& than)
{
    std::error_code failure;
    return fs::last_write_time(path, failure) < fs::last_write_time(than, failure);
}

} // namespace

FollowedFiles::FollowedFiles(std::vector<DatasetInfo::File> files,
                             std::vector<std::string> awaited,
                             std::vector<std::string> patterns)
    : d_files(std::move(files)),
      d_awaited(std::move(awaited)),
      d_patterns(std::move(patterns))
{
    for (const DatasetInfo::File& file : d_files) {
        d_known.insert(normal(file.path));
    }
}

std::vector<DatasetInfo::File> FollowedFiles::files() const
{
    const std::lock_guard lock(d_mutex);
    return d_files;
}

std::map<std::string, bool> FollowedFiles::candidates(const std::string& last) const
{
    std::map<std::string, bool> found;
    const auto add = [&](const std::string& path, bool asked_for) {
        std::error_code failure;
        if (d_known.count(normal(path)) == 0 && fs::is_regular_file(path, failure)) {
            found[normal(path)] = asked_for;
        }
    };
    std::error_code failure;
    for (fs::directory_iterator entry(fs::path(last).parent_path() / ".", failure);
         !failure && entry != fs::directory_iterator();
         entry.increment(failure)) {
        if (differs_only_in_digits(name_of(last), entry->path().filename())) {
            add(entry->path(), false);
        }
    }
    for (const std::string& path : d_awaited) {
        add(path, true);
    }
    for (const std::string& pattern : d_patterns) {
        for (const std::string& path : matches_of(pattern)) {
            add(path, true);
        }
    }
    return found;
}

//! The time of a file's first sample; nothing if it has no record of this format yet.
std::optional<Time> FollowedFiles::start_of(const std::string& path,
                                            const Waiting& waiting)
{
    if (const auto known = d_starts.find(path); known != d_starts.end()) {
        return known->second;
    }
    try {
        FileInput input(path, true);
        if (const auto identity = identify(input, waiting.codec, waiting.near)) {
            const Record& first = identity->first.record;
            return d_starts[path] = first.time_of(first.padding.lead);
        }
    } catch (const Error&) {
        d_known.insert(path);
    }
    return {};
}

bool FollowedFiles::is_idle(const std::string& path)
{
    std::error_code failure;
    if (const uintmax_t size = fs::file_size(path, failure); size != d_last_size) {
        d_last_size = size;
        d_last_growth = Clock::now();
    }
    return Clock::now() - d_last_growth >= idle_period;
}

bool FollowedFiles::find_next(const Waiting& waiting)
{
    if (Clock::now() < d_next_look) {
        return false;
    }
    const std::string last = normal(d_files.back().path);
    const bool idle = is_idle(last);
    const std::optional<Time> last_start = start_of(last, waiting);

    // Returns the key by which a file is ordered. Numbered files come in the order of
    // their numbers, even where time goes back.
    std::optional<std::tuple<bool, double, std::string>> best;
    bool runs_on = false;
    for (const auto& [path, asked_for] : candidates(last)) {
        const std::optional<Time> start = start_of(path, waiting);
        if (!start) {
            continue;
        }
        const double gap = waiting.end ? *start - *waiting.end : HUGE_VAL;
        const bool exact = std::abs(gap) < waiting.period / 2;
        const bool numbered = is_numbered_after(name_of(last), name_of(path));
        const bool later =
            (exact || gap > 0) &&
            (asked_for ||
             is_named_after(
                 name_of(last), last_start.value_or(*start), name_of(path), *start));
        // What an earlier run left behind is not this recorder's next file.
        if (!(numbered || later) || (!exact && is_older(path, last))) {
            continue;
        }
        const std::tuple order(!numbered, numbered ? 0 : *start - waiting.near, path);
        if (!best || order < *best) {
            best = order;
            runs_on = exact;
        }
    }
    if (!best || !(runs_on || idle)) {
        d_next_look = Clock::now() + look_period;
        return false;
    }
    const std::string& next = std::get<std::string>(*best);
    d_known.insert(next);
    d_last_growth = Clock::now();
    const std::lock_guard lock(d_mutex);
    d_files.push_back({ next, waiting.near });
    return true;
}

} // namespace gr::deepspace
