// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/writer/series.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <array>
#include <ctime>
#include <filesystem>

namespace gr::deepspace {
namespace {

namespace fs = std::filesystem;

//! Fills in strftime fields, in UTC. A percent sign that starts no field stays.
std::string expand(const std::string& pattern, const Time& time)
{
    const std::time_t seconds = time.seconds - (time.leap ? 1 : 0);
    std::tm date{};
    gmtime_r(&seconds, &date);
    date.tm_sec += time.leap ? 1 : 0;
    std::string path;
    for (size_t at = 0; at < pattern.size(); ++at) {
        const char field = pattern[at] == '%' ? pattern[at + 1] : '\0';
        if (field != '%' && std::isalpha(static_cast<unsigned char>(field)) == 0) {
            path += pattern[at];
            continue;
        }
        std::array<char, 64> text{};
        std::strftime(text.data(), text.size(), pattern.substr(at++, 2).c_str(), &date);
        // strftime's own %s depends on the local time zone.
        path += field == 's' ? std::to_string(time.seconds) : text.data();
    }
    return path;
}

//! A standard name has four characters for each id. The DSN writes its stations as DS24.
std::string with_ids(std::string path, const Origin& origin)
{
    const auto put = [&](std::string_view field, std::string_view prefix, int64_t id) {
        const std::string digits =
            id < 10'000 ? fmt::format("{:04}", id) : fmt::format("{:X}", id);
        const bool fits_prefix =
            digits.compare(0, prefix.size(), std::string(prefix.size(), '0')) == 0;
        if (const size_t at = path.rfind(field); at != std::string::npos) {
            path.replace(at,
                         field.size(),
                         fits_prefix ? std::string(prefix) + digits.substr(prefix.size())
                                     : digits);
        }
    };
    put("{station}", "DS", origin.station);
    put("{spacecraft}", "M", origin.spacecraft);
    return path;
}

fs::path folder_of(const std::string& path)
{
    const fs::path folder = fs::path(path).parent_path();
    return folder.empty() ? "." : folder;
}

} // namespace

Series::Series(const WriteOptions& options, Report& report)
    : d_pattern(options.path),
      d_overwrite(options.overwrite),
      d_named_by_header(options.named_by_header),
      d_all_or_nothing(options.all_or_nothing),
      d_report(report)
{
    if (d_pattern.empty()) {
        throw ArgumentError("the path to record to is empty");
    }
    const std::string first = expand(d_pattern, options.start.value_or(Time{}));
    const std::string other = expand(d_pattern, { 1'234'567'890 });
    // Folders whose names hold fields are made as they are needed.
    fs::path checked = first;
    for (fs::path twin = other; folder_of(checked) != folder_of(twin);
         twin = folder_of(twin)) {
        checked = folder_of(checked);
    }
    if (checked != first) {
        const OutputPath beside(folder_of(checked) / ".partial", true);
        return;
    }
    const bool may_number = first != other || options.numbered || d_named_by_header;
    std::error_code ignored;
    const bool is_there = fs::is_regular_file(first, ignored);
    d_name = may_number ? "" : first;
    if (is_there && (d_overwrite ? Claim::is_played(first) : may_number)) {
        return;
    }
    OutputPath path(first, true);
    if (path.is_stream()) {
        d_pipe = std::make_shared<OutputFile>(OutputFile{
            first, path.is_descriptor() ? path.open() : Descriptor(), false });
    } else if (is_there && !d_overwrite) {
        throw OutputPath::exists_already(
            first, d_all_or_nothing ? "" : "set `numbered` to keep both, ");
    }
    d_name = d_pipe ? first : d_name;
}

void Series::claim()
{
    // The source may have finished by the time that the first sample comes.
    if (d_tried.empty() && !d_name.empty() && !d_all_or_nothing &&
        Claim::is_played(d_name)) {
        d_played = std::exchange(d_name, "");
    }
    if (!d_claim && !d_name.empty()) {
        d_claim = Claim::to_write(d_name);
    }
}

std::shared_ptr<OutputFile> Series::next(const Time& time, const Origin& origin)
{
    if (d_pipe) {
        return d_pipe;
    }
    const std::string name =
        expand(d_named_by_header ? with_ids(d_pattern, origin) : d_pattern, time);
    std::error_code ignored;
    fs::create_directories(folder_of(name), ignored);
    // Sinks that may number their files choose one after the other.
    static std::mutex choosing;
    const std::lock_guard only_one(choosing);
    release();
    const bool first_of_name = d_tried[name] == 0;
    const int number = free_number(name, d_tried[name], [this](const std::string& path) {
        return !d_all_or_nothing && is_kept(path);
    });
    d_name = numbered(name, number);
    d_tried[name] = number + 1;
    if (first_of_name && d_name != name) {
        d_report.notice("name",
                        fmt::format("{} {}, so this is recorded as {}",
                                    name,
                                    d_overwrite ? "is in use" : "exists already",
                                    d_name));
    }
    claim();
    return std::make_shared<OutputFile>(
        OutputFile{ d_name, create(d_name), true, d_all_or_nothing });
}

bool Series::is_kept(const std::string& path) const
{
    return d_overwrite
               ? path == d_played || Claim::is_played(path) || Claim::is_written(path)
               : OutputPath::is_taken(path);
}

Descriptor Series::create(const std::string& path)
{
    if (!d_all_or_nothing) {
        return OutputPath(path, d_overwrite).create();
    }
    return d_drafts.emplace_back(path, d_overwrite).open();
}

void Series::commit()
{
    for (; !d_drafts.empty(); d_drafts.pop_front()) {
        d_drafts.front().commit();
    }
}

} // namespace gr::deepspace
