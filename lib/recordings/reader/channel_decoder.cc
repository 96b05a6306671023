// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/channel_decoder.h"
#include "core/calendar.h"

#include <algorithm>
#include <utility>

namespace gr::deepspace {

ChannelDecoder::ChannelDecoder(DatasetInfo info,
                               std::vector<double> plan,
                               const std::optional<Predicts>& predicts,
                               Report& report)
    : d_cursor(std::move(info), report),
      d_plan(std::move(plan)),
      d_report(report),
      d_predictor(predicts)
{
}

Step ChannelDecoder::load(bool patient)
{
    const Step step = d_cursor.next(d_span, patient);
    d_fresh = step == Step::ready;
    if (d_fresh && !d_tuner) {
        d_tuner = d_cursor.codec()->tuner(d_plan);
    }
    return step;
}

void ChannelDecoder::restore(const Bookmark* place)
{
    d_span = {};
    d_tuner.reset();
    if (place != nullptr) {
        d_cursor.restore(*place);
    } else {
        d_cursor.rewind();
    }
}

bool ChannelDecoder::skip_to(const Time& time)
{
    const int64_t count =
        samples_before(time, d_span.record().start, d_span.record().layout.rate) -
        d_span.first;
    if (count > 0) {
        d_tuner->update(
            d_span.located->header.data(), d_span.record(), d_span.first, false);
        consume(std::min(count, d_span.count));
    }
    return d_span.count > 0;
}

void ChannelDecoder::tune(bool retag)
{
    if (!std::exchange(d_fresh, false) && !retag) {
        return;
    }
    const Record& record = d_span.record();
    const bool renew = retag || !same_second(record.start, d_second);
    d_timed =
        d_tuner->update(d_span.located->header.data(), record, d_span.first, renew) ||
        renew;
    d_tagged =
        d_cursor.codec()->format().tags_every_record ? d_span.opens || retag : d_timed;
    d_flagged = record.flagged || d_span.first < record.blanked;
    if (d_timed) {
        d_second = record.start;
        predict();
        warn_about_header();
    }
}

// In millisecond-predict mode a header still holds the phase on its second.
void ChannelDecoder::predict()
{
    const Tuning& stored = d_tuner->tuning(0);
    d_predicted.reset();
    if (!d_predictor || !std::isnan(stored.model.offset_at(1))) {
        return;
    }
    d_predictor->left_after(d_span.time());
    // The fixed oscillators can miss a channel by the receiver's widest band.
    constexpr double widest_band = 5e7;
    d_predictor->check_against(stored.model.lo, d_span.time(), widest_band);
    Downconversion model = d_predictor->during(stored.model.epoch, stored.model.lo);
    model.turns = stored.model.turns;
    model.phase[0] = stored.model.phase[0];
    d_predicted = { model };
    if (const double error = stored.frequency_at_epoch - model.frequency_at(model.epoch);
        std::abs(error) > 0.01) {
        notice("predicts",
               fmt::format("the header's frequency is {:.3f} Hz above the predicts, "
                           "which are used as they are",
                           error));
    }
}

void ChannelDecoder::notice(const char* topic, const std::string& message)
{
    d_report.notice(
        topic,
        fmt::format("{}: byte {}: {}",
                    d_span.input->name(),
                    d_cursor.codec()->stored_offset(d_span.located->header.data(),
                                                    d_span.located->offset),
                    message));
}

void ChannelDecoder::warn_about_header()
{
    if (const std::string caution =
            d_cursor.codec()->caution(d_span.located->header.data());
        !caution.empty()) {
        notice("caution", caution);
    }
    if (!d_cursor.codec()->format().has_date && !d_cursor.info().dated) {
        notice("date",
               fmt::format("the records hold no date and none was given, so the system "
                           "clock's is taken: {}",
                           to_string(d_span.time())));
    }
    if (std::isnan(tuning(0).model.offset_at(1))) {
        notice("nan",
               "the polynomial is NaN, as in millisecond-predict mode; the samples are "
               "good, but their tuning needs the pass's DLF as `input_predicts`");
    }
}

Marks ChannelDecoder::marks(int subchannel) const
{
    const bool stores_headers = d_cursor.codec()->format().stores_headers;
    Marks marks;
    if (d_timed) {
        marks.time = d_span.time();
        marks.sample_rate = d_span.record().layout.rate.hz();
        const Downconversion& model = tuning(subchannel).model;
        // Plain samples of unknown frequency have no tuning at all, as from a bare radio.
        if (stores_headers || !std::isnan(model.lo) ||
            model.phase != decltype(model.phase){}) {
            marks.downconversion = model;
        }
        if (const double frequency = tuning(subchannel).frequency_at(*marks.time);
            std::isfinite(frequency)) {
            marks.frequency = frequency;
        }
    }
    if (d_tagged && stores_headers) {
        marks.record = stored(d_span.located->header);
    }
    if (const Record& record = d_span.record(); d_flagged) {
        marks.invalid = record.flagged
                            ? d_span.count
                            : std::min(d_span.count, record.blanked - d_span.first);
    }
    return marks;
}

int64_t ChannelDecoder::decode(int64_t count, Scale scale, const Places& out)
{
    const Codec& codec = *d_cursor.codec();
    if (count >= ParallelDecoder::least_samples) {
        if (const int64_t done =
                d_parallel.decode_span(codec, d_span, count, scale, out)) {
            return done;
        }
    }
    const Layout& layout = d_span.record().layout;
    const auto [offset, size, skip] = layout.locate(d_span.first, count);
    const Bytes bytes = d_span.input->stream(
        d_span.located->offset + codec.format().header_size + offset, size);
    count = bytes.size == size
                ? count
                : std::max<int64_t>(layout.samples_in(bytes.size) - skip, 0);
    if (count > 0) {
        codec.unpack(layout, bytes.data, skip, count, scale, out);
    }
    return count;
}

int64_t ChannelDecoder::decode_records(int64_t most,
                                       Scale scale,
                                       const Places& out,
                                       const std::function<void(int64_t)>& visit)
{
    const Codec& codec = *d_cursor.codec();
    const Record& record = d_span.record();
    const int64_t samples = record.layout.samples;
    if (!codec.format().stores_headers) {
        return 0;
    }
    if (d_pause > 0 || d_span.first != samples || !d_cursor.at_record_end()) {
        d_pause -= d_pause > 0 ? 1 : 0;
        return 0;
    }
    const bool are_marked = codec.format().tags_every_record;
    // Predicts may end with any second, and that must be known before it is decoded.
    const bool spans_seconds = are_marked && !d_predictor && !record.start.leap &&
                               record.layout.length <= ParallelDecoder::piece_bytes;
    const auto in_this_second = static_cast<int64_t>(
        (1 - record.start.fraction) / record.layout.duration() - 1e-6);
    const int64_t wanted =
        spans_seconds ? most / samples : std::min(most / samples, in_this_second);
    if (wanted * samples * record.layout.subchannels < ParallelDecoder::least_samples) {
        return 0;
    }
    int64_t before = 0;
    const ParallelDecoder::Visit enter = [&](const Located& located) {
        d_span = { &located, d_span.input, d_span.file, 0, samples, true, false };
        // Within one second the tuner has nothing to learn, and the other core reads it.
        d_fresh = spans_seconds;
        d_tagged = true;
        tune(false);
        visit(before);
        consume(samples);
        before += samples;
    };
    const int64_t done =
        d_parallel.decode_records(codec,
                                  d_span,
                                  spans_seconds ? nullptr : d_tuner.get(),
                                  wanted,
                                  scale,
                                  out,
                                  are_marked ? enter : nullptr);
    // Where records are seldom continuous, trying the parallel decoder costs more than it
    // saves.
    d_pause = done < std::min<int64_t>(wanted / 2, 16) ? 32 : 0;
    if (done > 0) {
        d_cursor.pass(done);
    }
    return done * samples;
}

StoredHeader ChannelDecoder::stored(const HeaderBytes& header) const
{
    const Format& format = d_cursor.codec()->format();
    return { std::string(format.name),
             { header.data(), header.data() + format.header_size } };
}

void ChannelDecoder::consume(int64_t count)
{
    d_span.first += count;
    d_span.count -= count;
    d_timed = d_tagged = d_flagged = false;
}

} // namespace gr::deepspace
