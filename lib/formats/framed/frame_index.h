// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// VDIF, GUPPI and VITA 49 spread one channel over frames that may be lost, out of order
// or among those of other channels. A walk over the headers lists that channel's payloads
// here. They are then read as one file of floats, by the reader of plain samples.

#include "files/byte_source.h"
#include "formats/framed/fields.h"
#include <gnuradio/deepspace/time.h>

#include <optional>
#include <string>

namespace gr::deepspace {

//! Consecutive samples of an index, with what its frames say of the first.
struct FrameRun {
    int64_t samples = 0;
    //! Nothing if they follow the run before, after `gap` samples.
    std::optional<Time> time;
    int64_t gap = 0;
    //! 0 if it is not known.
    double rate = 0;
    std::optional<double> frequency;
    int bits = 0;
    bool flagged = false;
};

class FrameIndex
{
public:
    //! The most runs, and the most changes in the size or the layout of the payloads.
    static constexpr size_t most_breaks = size_t{ 1 } << 19;
    //! Offsets from here on lie in a second source, of payloads that were put together.
    static constexpr uint64_t second_source = uint64_t{ 1 } << 62;

    FrameIndex(std::string name, std::shared_ptr<const ByteSource> source)
        : d_name(std::move(name)), d_source(std::move(source))
    {
    }

    //! Sets the layout of the payloads from now on. Throws FormatError.
    void use(const Fields& fields);
    //! Begins a run, to which the samples that are added from now on belong.
    void begin(const FrameRun& run);
    //! Appends the samples of the payload at this byte.
    void add(uint64_t offset, int64_t samples);
    void add_zeros(int64_t samples);
    void set_second_source(std::shared_ptr<const ByteSource> source)
    {
        d_second = std::move(source);
    }

    const std::vector<FrameRun>& runs() const { return d_runs; }
    bool is_complex() const { return d_fields.empty() || d_fields.front().complex; }
    int64_t samples() const { return d_samples; }
    uint64_t size() const { return static_cast<uint64_t>(d_samples) * sample_bytes(); }

    //! Gives the bytes of the floats. Returns fewer only at the end, or if the file
    //! shrank.
    size_t read(uint64_t offset, size_t size, uint8_t* to) const;

private:
    //! Frames of one size. Their offsets step evenly, or else are listed.
    struct Page {
        int64_t first_sample = 0;
        int64_t samples_each = 0;
        int64_t frames = 1;
        uint64_t offset = 0;
        int64_t stride = 0;
        std::vector<int32_t> listed;
        //! Its place in d_fields; -1 for zeros.
        int32_t fields = -1;

        uint64_t offset_of(int64_t frame) const
        {
            return offset + (listed.empty() ? frame * stride : listed[frame]);
        }
        bool takes(uint64_t next);
    };

    size_t sample_bytes() const { return is_complex() ? 8 : 4; }
    void require_room(size_t count) const;
    void open_page(uint64_t offset, int64_t samples, int32_t fields);
    int64_t read_samples(int64_t first, int64_t count, float* out) const;
    int64_t read_page(const Page& page, int64_t first, int64_t count, float* out) const;

    std::string d_name;
    std::shared_ptr<const ByteSource> d_source;
    std::shared_ptr<const ByteSource> d_second;
    std::vector<Fields> d_fields;
    std::vector<Page> d_pages;
    std::vector<FrameRun> d_runs;
    int64_t d_samples = 0;
    size_t d_changes = 0;
};

} // namespace gr::deepspace
