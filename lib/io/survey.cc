// SPDX-License-Identifier: GPL-3.0-or-later

#include "io/survey.h"
#include "core/calendar.h"
#include "formats/registry.h"
#include "io/datagram_input.h"
#include "io/file_input.h"
#include "io/pipe_input.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {
namespace {

//! Counts the sub-channels that a sample of a file's headers shows.
class ChannelCensus
{
public:
    void sample(Input& input, const Codec& codec)
    {
        const uint64_t size = input.reach(0, false);
        // Sub-channels take turns by the record or by the second, or follow one another.
        uint64_t passed = walk(input, codec, 0, 1000, 2);
        for (uint64_t part = 1; part <= 8; ++part) {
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
            const auto found = find_header(
                input,
                codec,
                { offset, offset + (1 << 20) },
                {},
                [](const Found& header) { return header.record.faults == 0; });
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

void settle_channel(Survey& survey, ChannelCensus& census)
{
    const std::string& path = survey.files.front().path;
    if (!survey.codec->format().has_channels) {
        if (survey.channel) {
            throw ArgumentError(fmt::format(
                "{}: channel picks a sub-channel of an RSR file, and this is {}",
                path,
                survey.codec->format().title));
        }
        return;
    }
    if (!survey.channel) {
        const std::set<int> channels = census.channels();
        if (channels.size() > 1) {
            throw ArgumentError(choose_a_channel(path, channels));
        }
        survey.channel = channels.empty() ? survey.first->channel : *channels.begin();
        return;
    }
    for (size_t file = 0; file < survey.files.size() && !census.saw(*survey.channel);
         ++file) {
        FileInput input(survey.files[file].path, false);
        census.count_all(input, *survey.codec);
    }
    if (!census.saw(*survey.channel) && !survey.follow) {
        throw ArgumentError(fmt::format("{}: has no sub-channel {}; it holds {}",
                                        path,
                                        *survey.channel,
                                        fmt::join(census.channels(), ", ")));
    }
}

//! Returns false if the dataset is files.
bool open_live(const Dataset& dataset, const ReadOptions& options, Survey& survey)
{
    const auto live = std::find_if(
        dataset.paths.begin(), dataset.paths.end(), [](const std::string& path) {
            return DatagramInput::is_address(path) || PipeInput::is_pipe(path);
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
    if (!DatagramInput::is_address(*live)) {
        survey.live = std::make_shared<PipeInput>(*live);
        return true;
    }
    if (survey.codec != nullptr && survey.codec != &ifms_codec()) {
        throw ArgumentError(fmt::format(
            "{}: only IFMS records come as datagrams; use ifms_source", *live));
    }
    survey.codec = &ifms_codec();
    survey.live = std::make_shared<DatagramInput>(*live, *survey.codec);
    return true;
}

} // namespace

std::string choose_a_channel(const std::string& path, const std::set<int>& channels)
{
    return fmt::format("{}: holds sub-channels {}; choose one with the channel option",
                       path,
                       fmt::join(channels, ", "));
}

Survey survey(const Dataset& dataset, const ReadOptions& options, Report& report)
{
    if (dataset.paths.empty()) {
        throw ArgumentError("no file was given");
    }
    Survey survey;
    survey.codec = options.format.empty() ? nullptr : &codec_named(options.format);
    survey.channel = options.channel;
    survey.channel_implied = !options.channel;
    survey.follow = options.follow;
    // Without a date, a time of day is taken to be within twelve hours of now.
    survey.near = dataset.near.value_or(system_time() + -10 * 3600.0);
    survey.dated = dataset.near.has_value();
    if (open_live(dataset, options, survey)) {
        return survey;
    }

    std::vector<std::pair<Record, Survey::File>> files;
    ChannelCensus census;
    Time near = survey.near;
    for (const std::string& path : dataset.paths) {
        const bool last = &path == &dataset.paths.back();
        FileInput input(path, options.follow && last);
        if (input.reach(0, false) == 0 && input.complete() && !(last && files.empty())) {
            report.notice(path, fmt::format("{}: is empty, and is passed over", path));
            continue;
        }
        const auto identity = identify(input, survey.codec, near);
        if (!identity) {
            // A followed file that has no header yet.
            survey.files.push_back({ path, near });
            continue;
        }
        survey.codec = identity->codec;
        files.push_back({ identity->first.record, { path, near } });
        near = identity->first.record.start;
        if (survey.codec->format().has_channels) {
            census.sample(input, *survey.codec);
        }
    }
    std::stable_sort(files.begin(), files.end(), [](const auto& a, const auto& b) {
        return a.first.time_of(a.first.padding.lead) -
                   b.first.time_of(b.first.padding.lead) <
               0;
    });
    for (auto file = files.rbegin(); file != files.rend(); ++file) {
        survey.files.insert(survey.files.begin(), file->second);
    }
    if (!files.empty()) {
        survey.first = files.front().first;
        settle_channel(survey, census);
    }
    return survey;
}

} // namespace gr::deepspace
