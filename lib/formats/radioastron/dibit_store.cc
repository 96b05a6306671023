// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/text.h"
#include "formats/radioastron/frame_store.h"
#include "formats/radioastron/link_streams.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace::radioastron {
namespace {

class DibitStore final : public FrameStore
{
public:
    DibitStore(Input& file, const RadioAstronOptions& options)
        : d_file(file), d_size(static_cast<int64_t>(file.reach(0, false)))
    {
        if (!options.start_time) {
            throw ArgumentError(
                fmt::format("{}: holds link dibits, which have no time; give that of the "
                            "first as `start_time`",
                            file.name()));
        }
        start = *options.start_time;
        sample_rate = options.sample_rate.value_or(32'000'000);
        Row::set<at("file_type")>(header.data(), "link");
    }

    int64_t size() const override { return d_size; }
    int64_t frame_size() const override { return frame_dibits; }
    uint64_t file_offset(int64_t position) const override
    {
        return std::max<int64_t>(position, 0);
    }

    bool has_sync(const FramePlace& frame) override
    {
        return frame.position + sync_end <= d_size && frame.position + sync_offset > 0 &&
               load(frame.position, sync_end).look(1, frame.swapped).acceptable();
    }

    std::optional<FramePlace> find(int64_t from, int64_t to) override
    {
        constexpr int repeats = 3;
        to = std::min(to, d_size - sync_end + 1);
        for (int64_t first = std::max(from, 1 - sync_offset); first < to;
             first += frame_dibits) {
            const int64_t count = std::min(frame_dibits, to - first);
            const LinkStreams streams =
                load(first, count + sync_end + repeats * sync_bits);
            for (auto code = streams.find_code(sync_offset + 1, sync_offset + count);
                 code;
                 code = streams.find_code(*code + 1, sync_offset + count)) {
                // Test 1 has the code throughout, and no frames.
                const auto frame = streams.frame_at_code(*code);
                if (frame && !streams.repeats_code(*code, repeats) &&
                    !streams.repeats_code(*code - 2 * sync_bits, repeats)) {
                    return FramePlace{ first + frame->position - 1, frame->swapped };
                }
            }
        }
        return {};
    }

    std::pair<int64_t, int64_t> samples_held(int64_t position,
                                             int64_t units) const override
    {
        // The file's first dibit has none before it, and so no data.
        const int64_t first = position >= 0 ? 0 : (byte_bits - position) / byte_bits;
        return { first * byte_samples,
                 std::min(units, d_size - position) / byte_bits * byte_samples };
    }

    void read(const FramePlace& frame, int64_t samples, uint8_t* payload) override
    {
        const int64_t bytes = samples / byte_samples;
        load(frame.position, bytes * byte_bits)
            .read({ 1, frame.swapped }, 0, bytes, payload);
    }

private:
    //! Loads some dibits and the one before them, so that the first is at position 1.
    //! Those not in the file are zeros.
    LinkStreams load(int64_t first, int64_t count)
    {
        LinkStreams streams;
        const auto fill = [&](int64_t end) {
            const std::vector<uint8_t> zeros(std::max<int64_t>(end - streams.end(), 0));
            streams.append(zeros.data(), zeros.size());
        };
        fill(std::min(1 - first, count + 1));
        const Bytes stored =
            d_file.peek(file_offset(first - 1), count + 1 - streams.end());
        streams.append(stored.data, stored.size);
        fill(count + 1);
        return streams;
    }

    Input& d_file;
    int64_t d_size;
};

} // namespace

bool is_dibits(Bytes opening)
{
    unsigned seen = 0;
    for (size_t at = 0; at < opening.size; ++at) {
        seen |= 1U << std::min<unsigned>(opening.data[at], 4);
    }
    return seen == 0b1111;
}

std::unique_ptr<FrameStore> dibit_store(Input& file, const RadioAstronOptions& options)
{
    return std::make_unique<DibitStore>(file, options);
}

} // namespace gr::deepspace::radioastron
