// SPDX-License-Identifier: GPL-3.0-or-later

#include "io/lane.h"
#include "core/calendar.h"

#include <algorithm>
#include <utility>

namespace gr::deepspace {

Lane::Lane(Survey survey, std::vector<double> plan, Report& report)
    : d_track(std::move(survey), report), d_plan(std::move(plan)), d_report(report)
{
}

Step Lane::load(bool patient)
{
    const Step step = d_track.next(d_span, patient);
    d_fresh = step == Step::ready;
    if (d_fresh && !d_tuner) {
        d_tuner = d_track.codec()->tuner(d_plan);
    }
    return step;
}

void Lane::restore(const Bookmark* place)
{
    d_span = {};
    d_tuner.reset();
    if (place != nullptr) {
        d_track.restore(*place);
    } else {
        d_track.rewind();
    }
}

bool Lane::skip_to(const Time& time)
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

void Lane::tune(bool retag)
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
        d_track.codec()->format().tags_every_record ? d_span.opens || retag : d_timed;
    d_flagged = record.flagged;
    if (d_timed) {
        d_second = record.start;
        warn_about_header();
    }
}

void Lane::warn_about_header()
{
    const auto notice = [&](const char* topic, const std::string& message) {
        d_report.notice(topic,
                        fmt::format("{}: byte {}: {}",
                                    d_span.input->name(),
                                    d_span.located->offset,
                                    message));
    };
    if (const std::string caution =
            d_track.codec()->caution(d_span.located->header.data());
        !caution.empty()) {
        notice("caution", caution);
    }
    if (!d_track.codec()->format().has_date && !d_track.survey().dated) {
        notice("date",
               fmt::format("the records hold no date and none was given, so the system "
                           "clock's is taken: {}",
                           to_string(d_span.time())));
    }
    if (std::isnan(tuning(0).model.offset_at(1))) {
        notice("nan",
               "the polynomial is NaN, as in millisecond-predict mode; the samples are "
               "good, but the file does not give their tuning");
    }
}

Marks Lane::marks(int subchannel) const
{
    Marks marks;
    if (d_timed) {
        marks.time = d_span.time();
        marks.sample_rate = d_span.record().layout.rate.hz();
        marks.downconversion = tuning(subchannel).model;
        if (const double frequency = tuning(subchannel).frequency_at(*marks.time);
            std::isfinite(frequency)) {
            marks.frequency = frequency;
        }
    }
    if (d_tagged) {
        const Format& format = d_track.codec()->format();
        const uint8_t* header = d_span.located->header.data();
        marks.record = { std::string(format.name),
                         { header, header + format.header_size } };
    }
    marks.invalid = d_flagged ? d_span.count : 0;
    return marks;
}

int64_t Lane::fetch(int64_t count)
{
    const Layout& layout = d_span.record().layout;
    const int64_t unit = d_span.first >> layout.unit_shift;
    const int64_t within = d_span.first - (unit << layout.unit_shift);
    const size_t size =
        (((within + count - 1) >> layout.unit_shift) + 1) * layout.unit_bytes;
    const Bytes bytes = d_span.input->stream(d_span.located->offset +
                                                 d_track.codec()->format().header_size +
                                                 unit * layout.unit_bytes,
                                             size);
    d_data = bytes.data;
    return bytes.size == size
               ? count
               : std::max<int64_t>(layout.samples_in(bytes.size) - within, 0);
}

void Lane::decode(int64_t count, Scale scale, Sample* const* out) const
{
    const Layout& layout = d_span.record().layout;
    d_track.codec()->unpack(
        layout, d_data, d_span.first & ((1 << layout.unit_shift) - 1), count, scale, out);
}

void Lane::consume(int64_t count)
{
    d_span.first += count;
    d_span.count -= count;
    d_timed = d_tagged = d_flagged = false;
}

} // namespace gr::deepspace
