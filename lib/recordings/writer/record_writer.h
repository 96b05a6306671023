// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/output.h"
#include "formats/codec.h"
#include "formats/pack.h"

namespace gr::deepspace {

//! Writes one record at a time, as its samples come: header, quantised samples and
//! padding.
class RecordWriter
{
public:
    RecordWriter(Output& output, const Encoder& encoder, size_t header_size)
        : d_output(output), d_encoder(encoder), d_header_size(header_size)
    {
    }

    //! Writes the header and the padding that leads the record.
    void open(const Record& record, const HeaderBytes& header);
    bool is_open() const { return d_state.open; }
    const Record& record() const { return d_state.record; }
    //! The place in the record of the next sample.
    int64_t slot() const { return d_state.slot; }
    int64_t room() const { return record().layout.samples - slot(); }

    void set_gain(float gain) { d_gain = gain; }
    //! Takes at most room() samples, and closes the record if that fills it.
    void append(const Sample* samples, int64_t count);
    //! Pads a hole up to \p slot, which flags the record.
    void skip_to(int64_t slot);
    void flag();
    HeaderBytes header() const { return d_state.header; }
    void amend(const HeaderBytes& header);
    //! Pads whatever is left.
    void close();

    //! Closes the record, but lets resume() open it again if the file allows.
    void suspend();
    void resume();

    const PackCounts& counts() const { return d_state.counts; }

private:
    struct State {
        bool open = false;
        Record record;
        HeaderBytes header{};
        uint64_t offset = 0;
        int64_t slot = 0;
        //! Samples that do not yet fill a word.
        std::array<Sample, 16> carry{};
        size_t carried = 0;
        PackCounts counts;
    };

    void put(const Sample* samples, size_t count);
    void put_words(const Sample* samples, size_t count);
    void pad_to(int64_t slot);

    Output& d_output;
    const Encoder& d_encoder;
    const size_t d_header_size;
    float d_gain = 1;
    State d_state;
    std::optional<std::pair<State, uint64_t>> d_suspended;
};

} // namespace gr::deepspace
