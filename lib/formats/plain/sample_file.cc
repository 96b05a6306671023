// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/plain/sample_file.h"
#include "core/text.h"
#include "files/file_input.h"
#include "files/pipe_input.h"

#include <fcntl.h>
#include <algorithm>

namespace gr::deepspace {
namespace {

//! Returns a second of samples, so that the time is tagged that often. Very low rates get
//! more.
int64_t samples_per_record(const SampleRun& run)
{
    return std::max<int64_t>(run.rate.numerator / run.rate.denominator, 256);
}

//! Shows the runs of a file with a header before each second of samples.
class SampleInput final : public Input
{
public:
    explicit SampleInput(std::shared_ptr<const SampleFile> file)
        : Input(file->path),
          d_file(std::move(file)),
          d_stored(d_file->path, false, d_file->source)
    {
        for (const SampleRun& run : d_file->runs) {
            const int64_t records = (run.samples - 1) / samples_per_record(run) + 1;
            d_starts.push_back(d_starts.back() + records * d_header_size +
                               run.samples * run.type.stride());
        }
    }

    uint64_t reach(uint64_t /*end*/, bool /*patient*/) override
    {
        return d_starts.back();
    }
    bool complete() const override { return true; }
    bool shrank() const override { return d_stored.shrank(); }
    void wait() override {}

    Bytes peek(uint64_t offset, size_t size) override
    {
        d_joined.clear();
        while (d_joined.size() < size && offset < d_starts.back() && !shrank()) {
            const Place place = locate(offset);
            const size_t wanted =
                std::min<uint64_t>(size - d_joined.size(), place.left());
            const HeaderBytes header = plain_header(place.record);
            const Bytes bytes = place.in_header()
                                    ? Bytes{ header.data() + place.within, wanted }
                                    : d_stored.peek(place.stored_offset(), wanted);
            d_joined.insert(d_joined.end(), bytes.data, bytes.data + bytes.size);
            offset += wanted;
            if (bytes.size < wanted) {
                break;
            }
        }
        return { d_joined.data(), d_joined.size() };
    }

    Bytes stream(uint64_t offset, size_t size) override
    {
        const std::optional<uint64_t> stored = stored_offset(offset, size);
        // Many interleaved channels can be wider than the least that a stream gives.
        const Bytes bytes = stored ? d_stored.stream(*stored, size) : Bytes{};
        return bytes.size >= std::min<size_t>(size, widest_stride)
                   ? bytes
                   : peek(offset, std::min<size_t>(size, widest_stride));
    }

    bool copy(uint64_t offset, size_t size, uint8_t* to) const override
    {
        const std::optional<uint64_t> stored = stored_offset(offset, size);
        return stored && d_stored.copy(*stored, size, to);
    }

private:
    static constexpr size_t widest_stride = 16 * 1024;

    //! A byte of a record.
    struct Place {
        SampleRun record;
        uint64_t within = 0;
        uint64_t header_size = 0;

        bool in_header() const { return within < header_size; }
        //! The bytes up to the end of the header, or of the samples.
        uint64_t left() const
        {
            return header_size - within +
                   (in_header() ? 0 : record.samples * record.type.stride());
        }
        uint64_t stored_offset() const { return record.offset + within - header_size; }
    };

    Place locate(uint64_t offset) const
    {
        const auto start = std::upper_bound(d_starts.begin(), d_starts.end(), offset) - 1;
        const SampleRun& run = d_file->runs[start - d_starts.begin()];
        const int64_t each = samples_per_record(run);
        const uint64_t length = d_header_size + each * run.type.stride();
        const int64_t first = static_cast<int64_t>((offset - *start) / length) * each;
        return { run.part(first, std::min(each, run.samples - first)),
                 (offset - *start) % length,
                 d_header_size };
    }

    //! Where the file has these bytes; nothing unless they are all samples of one record.
    std::optional<uint64_t> stored_offset(uint64_t offset, size_t size) const
    {
        if (offset >= d_starts.back()) {
            return {};
        }
        const Place place = locate(offset);
        return !place.in_header() && size <= place.left()
                   ? std::optional(place.stored_offset())
                   : std::nullopt;
    }

    const std::shared_ptr<const SampleFile> d_file;
    const uint64_t d_header_size = plain_codec().format().header_size;
    FileInput d_stored;
    //! The offset of each run's first header, and then that of the end.
    std::vector<uint64_t> d_starts{ 0 };
    std::vector<uint8_t> d_joined;
};

} // namespace

std::shared_ptr<Input> open_sample_file(std::shared_ptr<const SampleFile> file)
{
    if (file->pipe) {
        return std::make_shared<PipeInput>(
            file->path, Descriptor(::fcntl(file->pipe.get(), F_DUPFD_CLOEXEC, 0)));
    }
    return std::make_shared<SampleInput>(std::move(file));
}

} // namespace gr::deepspace
