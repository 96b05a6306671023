// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/status.h"
#include "pipeline/clock.h"
#include "pipeline/timebase.h"

namespace gr::deepspace {

//! Follows the marks of a tracker's input, to time its output and its reports.
class TimeTagger
{
public:
    //! \p given_rate wins over the marks.
    TimeTagger(std::optional<double> given_rate, StatusListener listener)
        : d_given_rate(given_rate), d_listener(std::move(listener))
    {
    }

    //! The marks of the next sample, with the given rate and any jump in time as a gap.
    Marks complete(Marks marks);
    //! Returns the sample rate by the latest marks; 0 until one has given it.
    double rate() const { return d_clock.rate(); }
    //! Returns the sky frequency at 0 Hz by the latest marks; NaN if it is not known.
    double tuning() const
    {
        return d_clock.model() ? d_clock.model()->frequency_at(d_clock.now()) : unknown;
    }
    //! Takes completed marks, and the \p count samples from \p index that they begin.
    void note(int64_t index, const Marks& marks, int64_t count);
    //! Makes the next item of output get marks, since it does not follow on from the
    //! last.
    void restamp() { d_timebase.restamp(); }

    /*!
     * Marks an interval's items, which begin at \p place in the output, and reports its
     * status. Its places count from sample \p base. Items that are not samples are timed
     * by their start.
     */
    void publish(const TrackedInterval& interval,
                 int64_t base,
                 bool are_samples,
                 size_t place,
                 PlacedMarks& out);

private:
    void report(const TrackedInterval& interval, int64_t base);

    const std::optional<double> d_given_rate;
    const StatusListener d_listener;
    Clock d_clock;
    Timebase d_timebase;
    //! The rate of the samples that have been noted.
    double d_rate = 0;
    std::deque<std::pair<int64_t, Downconversion>> d_tunings;
    //! Where the next item begins according to the last time mark, and the samples per
    //! item of that mark.
    double d_due = 0;
    double d_stamped_step = 0;
};

} // namespace gr::deepspace
