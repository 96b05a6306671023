// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/calendar.h"
#include "core/report.h"
#include "formats/codec.h"
#include "pipeline/marks.h"

namespace gr::deepspace {

//! A record of the source, whose `record` tag agreed with the stream.
struct SourceRecord {
    const Codec* codec = nullptr;
    HeaderBytes header{};
    //! The record, with its time on the stream's clock.
    Record record;
};

//! How a sample's marks break with the samples before it.
struct Change {
    //! Why the samples cannot share a file with those before; empty if they can.
    std::string break_reason;
    int64_t missing = 0;
    bool retuned = false;
};

//! The rate, depth, time and tuning of a stream, from arguments first and marks second.
class StreamState
{
public:
    //! Throws ArgumentError if the format cannot hold the arguments.
    StreamState(const WriteOptions& options,
                const Format& format,
                const Encoder& encoder,
                Report& report);

    //! \p in_record keeps a slightly different time from moving the samples' grid.
    Change update(const Marks& marks, bool in_record);
    void advance(int64_t samples);

    bool started() const { return d_anchor.has_value(); }
    Rate rate() const { return d_rate; }
    int bits() const { return d_bits; }
    Time now() const { return deepspace::advance(*d_anchor, d_since_anchor, d_rate); }
    //! The tuning, expanded about a whole second.
    Tuning tuning_at(const Time& second) const;
    const Downconversion& model() const { return d_tuning.model; }
    const std::optional<SourceRecord>& source_record() const { return d_source_record; }
    //! Whether `start` has moved the stream from the times in its tags.
    bool shifted() const { return d_shift.has_value(); }
    //! Seconds by which now() has run ahead of a radio whose rate is not exactly rate().
    double drift() const { return d_drift; }
    //! Steps now() back to the radio's time.
    void remove_drift();
    //! Steps it by less than half a sample, if it has drifted by a quarter of one, so
    //! that no reader sees a gap. Returns the step in seconds.
    double step_towards_radio();

private:
    uint32_t storable_rate(double hz, int bits) const;
    void update_rate(const Marks& marks);
    void begin(const Marks& marks);
    void learn_shift(const Time& tagged);
    Time on_our_clock(const Time& tagged) const;
    void update_time(const Time& time, bool exact, Change& change);
    bool update_example(const StoredHeader& stored, const Time& time);
    void update_tuning(const Marks& marks, Change& change);
    void set_anchor(const Time& time);

    const WriteOptions& d_options;
    const Format& d_format;
    const Encoder& d_encoder;
    Report& d_report;

    Rate d_rate;
    //! The rate in Hz, as the stream reports it. It is within rate_tolerance of d_rate.
    double d_reported_rate = 0;
    int d_bits;
    std::optional<Time> d_anchor;
    int64_t d_since_anchor = 0;
    double d_drift = 0;
    //! What the reported rate has added to the drift since the last time tag.
    double d_drift_since_tag = 0;
    //! The time tags show that the radio keeps to d_rate, whatever rate it reports.
    bool d_keeps_whole_rate = false;
    Creep d_creep;
    bool d_shift_pending;
    std::optional<TimeShift> d_shift;
    Tuning d_tuning;
    std::optional<SourceRecord> d_source_record;
};

} // namespace gr::deepspace
