// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/dataset_info.h"
#include "core/calendar.h"
#include "files/file_input.h"
#include "files/pipe_input.h"
#include "formats/plain/sample_file.h"
#include "formats/radioastron/frame_input.h"
#include "formats/registry.h"
#include "recordings/reader/datagram_input.h"
#include "recordings/reader/followed_files.h"
#include "recordings/reader/header_repair.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <filesystem>

namespace gr::deepspace {
namespace {

//! Counts the sub-channels that a sample of a file's headers shows.
class ChannelCensus
{
public:
    void sample(Input& input, const Codec& codec)
    {
        if (!codec.format().has_channels) {
            return;
        }
        const uint64_t size = input.reach(0, false);
        // Sub-channels take turns by the record or by the second, or follow one another.
        uint64_t passed = walk(input, codec, 0, 1000, 2);
        for (uint64_t part = input.is_remote() ? 8 : 1; part <= 8; ++part) {
            const uint64_t from =
                std::min(size / 8 * part, size - std::min<uint64_t>(size, 1 << 16));
            passed = walk(input, codec, std::max(passed, from), 4, 2);
        }
    }

    void count_all(Input& input, const Codec& codec)
    {
        walk(input, codec, 0, SIZE_MAX, HUGE_VAL);
    }

    //! An id that is seen once, at a time of its own, is more likely a damaged header.
    std::set<int> channels() const
    {
        std::set<int> sure = d_concurrent;
        for (const auto& [channel, count] : d_counts) {
            if (count > 1) {
                sure.insert(channel);
            }
        }
        if (sure.empty() && !d_counts.empty()) {
            sure.insert(d_first);
        }
        return sure;
    }

    bool saw(int channel) const { return d_counts.count(channel) != 0; }

private:
    uint64_t walk(
        Input& input, const Codec& codec, uint64_t offset, size_t records, double seconds)
    {
        std::optional<Record> first;
        std::optional<Record> before;
        for (; records > 0; --records) {
            const auto found =
                find_header(input, codec, { offset, offset + (1 << 20) }, {}, is_valid);
            if (!found || (first && found->record.start - first->start > seconds)) {
                break;
            }
            const Record& record = found->record;
            d_first = d_counts.empty() ? record.channel : d_first;
            ++d_counts[record.channel];
            if (before && before->channel != record.channel &&
                record.start - before->start <= 0) {
                d_concurrent.insert({ before->channel, record.channel });
            }
            first = first.value_or(record);
            before = record;
            offset = found->offset + record.layout.length;
        }
        return offset;
    }

    std::map<int, size_t> d_counts;
    std::set<int> d_concurrent;
    int d_first = 0;
};

void settle_channel(DatasetInfo& info, ChannelCensus& census)
{
    const std::string& path = info.files.front().path;
    if (!info.codec->format().has_channels) {
        if (info.channel) {
            throw ArgumentError(fmt::format(
                "{}: channel picks a sub-channel of an RSR file, and this is {}{}",
                path,
                info.codec->format().title,
                info.codec->format().subchannels > 1 ? "; give subchannels" : ""));
        }
        return;
    }
    if (!info.channel) {
        const std::set<int> channels = census.channels();
        if (channels.size() > 1) {
            throw ArgumentError(choose_a_channel(path, channels));
        }
        info.channel = channels.empty() ? info.first->channel : *channels.begin();
        return;
    }
    for (size_t file = 0; file < info.files.size() && !census.saw(*info.channel);
         ++file) {
        FileInput input(info.files[file].path, false, info.files[file].source);
        census.count_all(input, *info.codec);
    }
    if (!census.saw(*info.channel) && !info.follow) {
        throw ArgumentError(fmt::format("{}: has no sub-channel {}; it holds {}",
                                        path,
                                        *info.channel,
                                        fmt::join(census.channels(), ", ")));
    }
}

//! A file, with the time by which it is sorted.
struct Opening {
    DatasetInfo::File file;
    Time time;
    std::optional<Record> first;
};

//! Returns the first record that the next one continues, or else the first of all.
Record steady_record(Input& input, const Identity& identity, const Time& near)
{
    Found here = identity.first;
    for (int tried = 0; tried < steady_within; ++tried) {
        const uint64_t end = here.offset + here.record.layout.length;
        const auto next =
            find_header(input, *identity.codec, { end, end + (1 << 16) }, near, is_valid);
        if (!next) {
            break;
        }
        if (continues(here.record, next->record)) {
            return here.record;
        }
        here = *next;
    }
    return identity.first.record;
}

/*!
 * How many of the files to open. A recorder makes its next file before it has finished
 * the last, so empty files at the end are left until they hold a record.
 */
size_t count_begun(const std::vector<std::string>& paths)
{
    size_t count = paths.size();
    std::error_code failure;
    while (count > 1 && std::filesystem::file_size(paths[count - 1], failure) == 0) {
        --count;
    }
    return count;
}

//! Returns false if the dataset is files.
bool open_live(const Dataset& dataset,
               const ReadOptions& options,
               DatasetInfo& info,
               Report& report)
{
    const auto live = std::find_if(
        dataset.paths.begin(), dataset.paths.end(), [](const std::string& path) {
            return UdpReceiver::is_address(path) || PipeInput::is_pipe(path);
        });
    if (live == dataset.paths.end()) {
        return false;
    }
    if (dataset.paths.size() > 1 || options.repeat) {
        throw ArgumentError(
            fmt::format("{}: a pipe or a socket is read once and alone, so it cannot {}",
                        *live,
                        options.repeat ? "repeat" : "be in a list"));
    }
    if (!dataset.sample_files.empty()) {
        info.live = open_sample_file(dataset.sample_files.front());
        return true;
    }
    if (!UdpReceiver::is_address(*live)) {
        info.live = std::make_shared<PipeInput>(*live);
        return true;
    }
    if (info.codec != nullptr && info.codec != &ifms_codec()) {
        throw ArgumentError(fmt::format("{}: only IFMS records and VITA 49 come as "
                                        "datagrams; use ifms_source or recording_source",
                                        *live));
    }
    Vita49Options vita49;
    vita49.unit_scale = options.scale == Scale::unit;
    info.codec = dataset.vita49 ? &plain_codec() : info.codec;
    info.live = std::make_shared<DatagramInput>(
        *live, info.codec, dataset.vita49.value_or(vita49), report);
    return true;
}

} // namespace

std::shared_ptr<Input> DatasetInfo::open(const File& file, bool growing) const
{
    return file.samples
               ? open_sample_file(file.samples)
               : as_records(std::make_shared<FileInput>(file.path, growing, file.source),
                            radioastron);
}

std::string choose_a_channel(const std::string& path, const std::set<int>& channels)
{
    return fmt::format("{}: holds sub-channels {}; choose one with the channel option, "
                       "or play them all with scan_source",
                       path,
                       fmt::join(channels, ", "));
}

//! Finds a file's first record, and moves \p near on to its time.
static void inspect_opening(
    Input& input, DatasetInfo& info, Opening& opening, Time& near, ChannelCensus& census)
{
    if (const auto identity = identify(input, info.codec, near)) {
        info.codec = identity->codec;
        const Record steady = steady_record(input, *identity, near);
        Record& first = opening.first.emplace(identity->first.record);
        first.layout.first_subchannel = steady.layout.first_subchannel;
        first.layout.subchannels = steady.layout.subchannels;
        opening.time = near = steady.time_of(steady.padding.lead);
        census.sample(input, *info.codec);
    }
}

static void take_in_order(std::vector<Opening> files, DatasetInfo& info)
{
    std::stable_sort(files.begin(), files.end(), [](const Opening& a, const Opening& b) {
        return a.time - b.time < 0;
    });
    for (const Opening& opening : files) {
        info.files.push_back(opening.file);
        info.first = info.first ? info.first : opening.first;
    }
}

static DatasetInfo::File file_of(const Dataset& dataset, size_t number, const Time& near)
{
    return { dataset.paths[number],
             near,
             dataset.sample_files.empty() ? nullptr : dataset.sample_files.at(number),
             number < dataset.sources.size() ? dataset.sources[number] : nullptr };
}

DatasetInfo
inspect_dataset(const Dataset& dataset, const ReadOptions& options, Report& report)
{
    if (dataset.paths.empty()) {
        throw ArgumentError("no file was given");
    }
    DatasetInfo info;
    const bool plain = !dataset.sample_files.empty();
    if (plain || !options.format.empty()) {
        info.codec = plain ? &plain_codec() : &codec_named(options.format);
    }
    info.channel = options.channel;
    info.channel_implied = !options.channel;
    info.follow = options.follow;
    info.radioastron = options.radioastron;
    // Without a date, a time of day is taken to be within twelve hours of now.
    info.near = dataset.near.value_or(system_time() + -10 * 3600.0);
    info.dated = dataset.near.has_value();
    if (open_live(dataset, options, info, report)) {
        return info;
    }

    std::vector<Opening> files;
    ChannelCensus census;
    std::exception_ptr refusal;
    Time near = info.near;
    const size_t begun =
        options.follow ? count_begun(dataset.paths) : dataset.paths.size();
    for (size_t number = 0; number < begun; ++number) {
        const std::string& path = dataset.paths[number];
        const DatasetInfo::File file = file_of(dataset, number, near);
        const auto opened = info.open(file, options.follow && number + 1 == begun);
        Input& input = *opened;
        files.push_back(
            { file, files.empty() ? Time{ INT32_MIN } : files.back().time, {} });
        try {
            inspect_opening(input, info, files.back(), near, census);
        } catch (const NoRecords&) {
            // Among good files, an unreadable one is damage, which the cursor reports
            // when it gets there.
            refusal = refusal ? refusal : std::current_exception();
            if (input.reach(0, false) == 0 && dataset.paths.size() > 1) {
                report.notice(path,
                              fmt::format("{}: is empty, and is passed over", path));
            }
        }
    }
    take_in_order(std::move(files), info);
    if (info.first) {
        settle_channel(info, census);
    } else if (refusal) {
        std::rethrow_exception(refusal);
    }
    if (options.follow) {
        info.followed = std::make_shared<FollowedFiles>(
            info.files,
            std::vector(dataset.paths.begin() + static_cast<ptrdiff_t>(begun),
                        dataset.paths.end()),
            options.datasets.size() == 1 ? options.follow_patterns
                                         : std::vector<std::string>{});
    }
    return info;
}

} // namespace gr::deepspace
