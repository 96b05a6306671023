// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/radioastron/frame_input.h"
#include "core/text.h"
#include "files/file_input.h"
#include "formats/radioastron/frame_store.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {
namespace radioastron {
namespace {

//! Frames that follow one another with no slip.
struct Run {
    FramePlace first;
    int64_t frames = 0;
    //! The number of frames before its first.
    int64_t record = 0;
    //! The length of its last frame, up to the next run. If that is not a frame's length,
    //! the link slipped.
    int64_t last_size = 0;
};

//! Bisects for each slip, so that a long file opens after a few reads.
class RunFinder
{
public:
    explicit RunFinder(FrameStore& store) : d_store(store), d_size(store.frame_size()) {}

    std::vector<Run> runs()
    {
        std::optional<FramePlace> found = confirmed(-d_size, search_frames * d_size);
        if (!found) {
            return {};
        }
        const int64_t earlier =
            (std::max<int64_t>(found->position, 0) + d_size - 1) / d_size;
        std::vector<Run> all{ { after(*found, -earlier) } };
        for (;;) {
            Run& run = all.back();
            found = confirmed(last_in_step(*found).position + d_size / 2, d_store.size());
            const int64_t span =
                (found ? found->position : d_store.size()) - run.first.position;
            run.frames = found ? std::max<int64_t>((span + d_size / 2) / d_size, 1)
                               : (span + d_size - 1) / d_size;
            run.last_size = found ? span - (run.frames - 1) * d_size : d_size;
            if (!found) {
                return all;
            }
            if (run.last_size != d_size || found->swapped != run.first.swapped) {
                all.push_back({ *found, 0, run.record + run.frames });
            }
        }
    }

private:
    static constexpr int64_t search_frames = 400;

    FramePlace after(const FramePlace& frame, int64_t frames) const
    {
        return { frame.position + frames * d_size, frame.swapped };
    }

    //! Returns the first frame that one of the next two confirms, or after which the file
    //! ends too soon for that.
    std::optional<FramePlace> confirmed(int64_t from, int64_t to)
    {
        for (auto found = d_store.find(from, to); found;
             found = d_store.find(found->position + 1, to)) {
            if (after(*found, 1).position + d_size / 100 > d_store.size() ||
                d_store.has_sync(after(*found, 1)) ||
                d_store.has_sync(after(*found, 2))) {
                return found;
            }
        }
        return {};
    }

    FramePlace last_in_step(const FramePlace& known)
    {
        int64_t good = 0;
        int64_t bad = (d_store.size() - known.position) / d_size + 1;
        // A slip may undo another, so the first probes are spread over all that is left.
        for (int64_t probe = 1; probe < bad;
             probe += std::min(probe, std::max<int64_t>(bad / 256, 1))) {
            (d_store.has_sync(after(known, probe)) ? good : bad) = probe;
        }
        while (bad - good > 1) {
            const int64_t middle = good + (bad - good) / 2;
            (d_store.has_sync(after(known, middle)) ? good : bad) = middle;
        }
        return after(known, good);
    }

    FrameStore& d_store;
    int64_t d_size;
};

void describe_frame(const uint8_t* payload, uint8_t* header)
{
    const StreamHeader first = header_of(payload, 0);
    Row::set<at("frame_number")>(header, frame_number(first));
    Row::set<at("power_level_1")>(header, first[place::power_levels]);
    Row::set<at("power_level_2")>(header, first[place::power_levels + 1]);
    Row::set<at("receiver_mode")>(header, first[place::receiver_mode]);
    Row::set<at("formatter_mode")>(header, first[place::formatter_mode]);
    Row::set<at("combined_mode")>(header, first[place::combined_mode]);
    const auto hex = [](const StreamHeader& bytes) {
        std::string digits;
        for (const unsigned byte : bytes) {
            digits += { "0123456789abcdef"[byte / 16], "0123456789abcdef"[byte % 16] };
        }
        return digits;
    };
    Row::set<at("header_1")>(header, hex(first).data());
    Row::set<at("header_2")>(header, hex(header_of(payload, 1)).data());
}

class FrameInput final : public Input
{
public:
    FrameInput(std::shared_ptr<Input> file, const RadioAstronOptions& options)
        : Input(file->name()),
          d_file(std::move(file)),
          d_store(is_rdf(d_file->peek(0, 4)) ? rdf_store(*d_file, options)
                                             : dibit_store(*d_file, options)),
          d_runs(RunFinder(*d_store).runs())
    {
        if (d_runs.empty()) {
            throw FormatError(
                fmt::format("{}: no frame's sync code was found within the length of 400 "
                            "frames; the file holds noise, Test 1 or an unknown layout",
                            name()));
        }
        uint8_t* header = d_store->header.data();
        std::copy(label.begin(), label.end(), header);
        std::copy(signature.begin(), signature.end(), header + signature_offset);
        Row::set<at("sample_rate")>(header, d_store->sample_rate);
        Row::set<at("sidebands")>(header, options.sidebands);
        // A few dibits at either end may not make a sample.
        const auto is_empty = [&](int64_t position) {
            const auto [first, end] =
                d_store->samples_held(position, d_store->frame_size());
            return first >= end;
        };
        const Run& last = d_runs.back();
        d_skipped = is_empty(d_runs.front().first.position) ? 1 : 0;
        d_records =
            last.record + last.frames - d_skipped -
            (is_empty(last.first.position + (last.frames - 1) * d_store->frame_size())
                 ? 1
                 : 0);
    }

    uint64_t reach(uint64_t /*end*/, bool /*patient*/) override
    {
        return d_records * record_size;
    }
    bool complete() const override { return true; }
    void wait() override {}

    Bytes peek(uint64_t offset, size_t size) override
    {
        size =
            std::min<uint64_t>(size, reach(0, false) - std::min(offset, reach(0, false)));
        const size_t within = offset % record_size;
        if (size > 0 && within + size <= record_size) {
            return { record(offset / record_size, within + size > payload_offset) +
                         within,
                     size };
        }
        d_joined.clear();
        while (d_joined.size() < size) {
            const size_t from = (offset + d_joined.size()) % record_size;
            const size_t count = std::min(record_size - from, size - d_joined.size());
            const uint8_t* bytes = record((offset + d_joined.size()) / record_size,
                                          from + count > payload_offset);
            d_joined.insert(d_joined.end(), bytes + from, bytes + from + count);
        }
        return { d_joined.data(), size };
    }

private:
    //! The last whole record is kept apart, since headers are looked at while it is read.
    const uint8_t* record(uint64_t number, bool whole)
    {
        if (number == d_whole_number) {
            return d_whole.data();
        }
        uint8_t* const bytes = whole ? d_whole.data() : d_opening.data();
        d_whole_number = whole ? UINT64_MAX : d_whole_number;
        const auto index = static_cast<int64_t>(number) + d_skipped;
        const Run& run = *std::prev(
            std::partition_point(d_runs.begin(), d_runs.end(), [&](const Run& each) {
                return each.record <= index;
            }));
        const int64_t size = d_store->frame_size();
        const FramePlace frame{ run.first.position + (index - run.record) * size,
                                run.first.swapped };
        const int64_t units = index + 1 == run.record + run.frames ? run.last_size : size;
        const auto [first, end] =
            d_store->samples_held(frame.position, std::min(units, size));
        d_store->read(
            frame, whole ? frame_samples : header_samples, bytes + payload_offset);

        std::copy(d_store->header.begin(), d_store->header.end(), bytes);
        const Rate unit_rate{
            static_cast<uint32_t>(d_store->sample_rate * size / frame_samples), 1
        };
        const Time time = advance(
            d_store->start, d_runs.front().first.position + index * size, unit_rate);
        Row::set<at("file_offset")>(bytes, d_store->file_offset(frame.position));
        Row::set<at("second")>(bytes, time.seconds);
        Row::set<at("fraction")>(bytes, time.fraction);
        Row::set<at("first_sample")>(bytes, first);
        Row::set<at("end_sample")>(bytes, end);
        const bool has_header = first == 0 && end >= header_samples;
        Row::set<at("synchronised")>(
            bytes, units == size && (!has_header || d_store->has_sync(frame)));
        if (has_header) {
            describe_frame(bytes + payload_offset, bytes);
        }
        std::copy_n(bytes, record_header_size, bytes + record_header_size);
        // Erase the label, or the copy would be taken for the header of another record.
        std::fill_n(bytes + record_header_size, label.size(), 0);
        std::fill_n(bytes + record_header_size + signature_offset, signature.size(), 0);
        d_whole_number = whole ? number : d_whole_number;
        return bytes;
    }

    std::shared_ptr<Input> d_file;
    std::unique_ptr<FrameStore> d_store;
    std::vector<Run> d_runs;
    int64_t d_skipped = 0;
    uint64_t d_records = 0;
    std::vector<uint8_t> d_whole = std::vector<uint8_t>(record_size);
    uint64_t d_whole_number = UINT64_MAX;
    std::array<uint8_t, payload_offset + 2 * header_bytes> d_opening{};
    std::vector<uint8_t> d_joined;
};

} // namespace
} // namespace radioastron

bool holds_frames(Input& file)
{
    const Bytes opening = file.peek(0, 4096);
    return radioastron::is_rdf(opening) || radioastron::is_dibits(opening);
}

std::shared_ptr<Input> as_records(std::shared_ptr<Input> file,
                                  const RadioAstronOptions& options)
{
    if (!holds_frames(*file)) {
        return file;
    }
    if (!file->complete()) {
        throw ArgumentError(
            fmt::format("{}: a RadioAstron file cannot be followed", file->name()));
    }
    return std::make_shared<radioastron::FrameInput>(std::move(file), options);
}

} // namespace gr::deepspace
