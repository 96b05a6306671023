// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/marks.h"
#include "predicts/predictor.h"
#include "recordings/reader/parallel_decoder.h"

namespace gr::deepspace {

//! Decodes one dataset for a reader. It holds the record cursor, the span being read, and
//! the tuning there.
class ChannelDecoder
{
public:
    ChannelDecoder(DatasetInfo info,
                   std::vector<double> plan,
                   const std::optional<Predicts>& predicts,
                   Report& report);

    //! Takes the next span, once the last is used up.
    Step load(bool patient);
    //! Drops the samples before \p time. Returns whether any of the span are left.
    bool skip_to(const Time& time);
    //! Brings the tuning up to the next sample. With \p retag, that sample gets a time
    //! mark.
    void tune(bool retag);
    void restore(const Bookmark* place);

    //! Decodes as many as it can of the next \p count samples; none if the file shrank.
    int64_t decode(int64_t count, Scale scale, const Places& out);
    void consume(int64_t count);
    /*!
     * After a span is used up, decodes and consumes the whole plain records that follow,
     * up to \p most samples. Returns how many samples. Each record that has marks becomes
     * the span in turn, and \p visit is then told how many samples come before it.
     */
    int64_t decode_records(int64_t most,
                           Scale scale,
                           const Places& out,
                           const std::function<void(int64_t)>& visit);

    //! Whether the next sample has marks, and whether its time is among them.
    bool marked() const { return d_timed || d_tagged || d_flagged; }
    bool timed() const { return d_timed; }
    Marks marks(int subchannel) const;

    Span& span() { return d_span; }
    const Span& span() const { return d_span; }
    const Tuning& tuning(int subchannel) const
    {
        return d_predicted ? *d_predicted : d_tuner->tuning(subchannel);
    }
    RecordCursor& cursor() { return d_cursor; }
    const RecordCursor& cursor() const { return d_cursor; }

private:
    void predict();
    void notice(const char* topic, const std::string& message);
    void warn_about_header();
    StoredHeader stored(const HeaderBytes& header) const;

    RecordCursor d_cursor;
    const std::vector<double> d_plan;
    Report& d_report;
    std::unique_ptr<Tuner> d_tuner;
    std::optional<Predictor> d_predictor;
    //! The tuning from predicts, which replaces one whose polynomial is NaN.
    std::optional<Tuning> d_predicted;
    Span d_span;
    //! The tuner has not seen this span.
    bool d_fresh = false;
    //! The second of the record that was last timed.
    Time d_second;
    bool d_timed = false;
    bool d_tagged = false;
    bool d_flagged = false;
    ParallelDecoder d_parallel;
    //! The records to read one by one before the parallel decoder is tried again.
    int d_pause = 0;
};

} // namespace gr::deepspace
