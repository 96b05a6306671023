// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/marks.h"

namespace gr::deepspace {

//! Returns the time \p items + \p ahead samples after \p anchor. It loses no precision
//! over years.
Time time_after(const Time& anchor, int64_t items, double ahead, double rate);

//! For a stream with no time of its own: the system clock's, on the second's grid of
//! samples.
Time system_time(double rate);
std::string system_time_warning(const Time& time);
//! Why a stream that is not live, and has no UTC, cannot be \p used as asked.
std::string no_utc_message(const std::string& used);

//! Follows a stream's marks, to tell the time and the tuning of any sample at any rate.
class Clock
{
public:
    /*!
     * Takes the marks of the next sample. Returns the seconds by which its time jumped,
     * which is 0 for a time tag that merely missed its place.
     */
    double mark(const Marks& marks);
    void advance(int64_t samples) { d_since += samples; }

    bool has_time() const { return d_has_time; }
    //! 0 until a mark has told it.
    double rate() const { return d_rate; }
    //! Returns the time of the next sample, or of one so many further on. With no time
    //! tag, it counts from 1970.
    Time now(double ahead = 0) const;
    //! Seconds by which \p time is after the next sample's.
    double late(const Time& time) const;
    //! Returns the tuning. A frequency with no polynomial becomes a fixed one.
    const std::optional<Downconversion>& model() const { return d_model; }
    //! Returns all the marks that a stream would need if it began at the next sample.
    Marks marks() const;

private:
    bool d_has_time = false;
    double d_rate = 0;
    Time d_anchor;
    int64_t d_since = 0;
    Creep d_creep;
    std::optional<Downconversion> d_model;
};

//! The marks of a sample whose time, rate and perhaps tuning are known.
Marks timed_marks(const Time& time,
                  double rate,
                  const std::optional<Downconversion>& model);

} // namespace gr::deepspace
