// SPDX-License-Identifier: GPL-3.0-or-later

#include "pipeline/clock.h"
#include "core/calendar.h"
#include "core/checks.h"

#include <cmath>

namespace gr::deepspace {

Time time_after(const Time& anchor, int64_t items, double ahead, double rate)
{
    const auto since = static_cast<double>(items);
    const double rest = std::fmod(since, rate);
    return anchor + std::round((since - rest) / rate) + (rest + ahead) / rate;
}

Time system_time(double rate)
{
    const Time now = system_time();
    return whole_second(now) + std::floor(now.fraction * rate) / rate;
}

std::string system_time_warning(const Time& time)
{
    return "the live stream has no rx_time tag in UTC and no start_time was given, so "
           "its time is the system clock's, " +
           to_string(time);
}

std::string no_utc_message(const std::string& used)
{
    return "the samples' UTC is not known, so they cannot be " + used +
           "; give `start_time`, or `timezone` if their file has local time";
}

Time Clock::now(double ahead) const
{
    return d_rate == 0 ? d_anchor : time_after(d_anchor, d_since, ahead, d_rate);
}

double Clock::late(const Time& time) const
{
    return (time - d_anchor) - (d_rate == 0 ? 0 : static_cast<double>(d_since) / d_rate);
}

double Clock::mark(const Marks& marks)
{
    double jump = 0;
    if (marks.time) {
        const double seconds = d_has_time ? late(*marks.time) : 0;
        const double samples = std::abs(seconds * d_rate);
        jump = samples >= (marks.gap != 0 ? 0.5 : tag_slack) ? seconds : 0;
        // A decimator can move a tag by a large part of a sample. A smaller step in time
        // is real.
        if (d_creep.shown_by(seconds * d_rate) || jump != 0 || samples < 0.01 ||
            marks.time->leap) {
            d_anchor = *marks.time;
            d_since = 0;
        }
        d_has_time = true;
    }
    if (marks.sample_rate && *marks.sample_rate != d_rate) {
        d_anchor = now();
        d_since = 0;
        d_rate = checked_rate(*marks.sample_rate);
    }
    if (marks.downconversion) {
        d_model = marks.downconversion;
    } else if (marks.frequency && !(d_model && std::abs(d_model->frequency_at(now()) -
                                                        *marks.frequency) < 1e-5)) {
        d_model = Downconversion::fixed(*marks.frequency, whole_second(now()));
    }
    return jump;
}

Marks Clock::marks() const
{
    Marks marks = timed_marks(now(), d_rate, d_model);
    marks.time = d_has_time ? marks.time : std::nullopt;
    return marks;
}

Marks timed_marks(const Time& time,
                  double rate,
                  const std::optional<Downconversion>& model)
{
    Marks marks{ time, rate, {}, model, {} };
    if (model && std::isfinite(model->frequency_at(time))) {
        marks.frequency = model->frequency_at(time);
    }
    return marks;
}

} // namespace gr::deepspace
