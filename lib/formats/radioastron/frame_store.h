// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/input.h"
#include "formats/radioastron/radioastron.h"

namespace gr::deepspace::radioastron {

//! Where a frame begins, in a store's own units. It may be before the first.
struct FramePlace {
    int64_t position = 0;
    bool swapped = false;
};

//! How a file holds RadioAstron's frames.
class FrameStore
{
public:
    virtual ~FrameStore() = default;

    //! Returns the length of the file in its own units, which are samples or dibits.
    virtual int64_t size() const = 0;
    virtual int64_t frame_size() const = 0;
    virtual uint64_t file_offset(int64_t position) const = 0;

    virtual bool has_sync(const FramePlace& frame) = 0;
    //! The first frame with a sync code that begins in this range.
    virtual std::optional<FramePlace> find(int64_t from, int64_t to) = 0;
    //! Returns the range of samples that the file holds, among the first so many units of
    //! a frame.
    virtual std::pair<int64_t, int64_t> samples_held(int64_t position,
                                                     int64_t units) const = 0;
    //! Fills the start of a payload, as far as the file holds it.
    virtual void read(const FramePlace& frame, int64_t samples, uint8_t* payload) = 0;

    //! The time of the first unit.
    Time start;
    uint32_t sample_rate = 0;
    //! A record's header, with the fields that are the same for the whole file.
    std::array<uint8_t, record_header_size> header{};
};

//! Whether a file that begins so is RDF, or link dibits.
bool is_rdf(Bytes opening);
bool is_dibits(Bytes opening);

//! These keep a reference to the file. They throw FormatError or ArgumentError.
std::unique_ptr<FrameStore> rdf_store(Input& file, const RadioAstronOptions& options);
std::unique_ptr<FrameStore> dibit_store(Input& file, const RadioAstronOptions& options);

} // namespace gr::deepspace::radioastron
