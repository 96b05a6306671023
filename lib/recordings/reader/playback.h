// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/report.h"
#include "pipeline/marks.h"
#include "recordings/reader/timeline.h"

namespace gr::deepspace {

//! Receives the marks of sample \p at of a read, for one output.
using Listener = std::function<void(size_t at, size_t output, const Marks& marks)>;

//! The times that a recording covers.
struct Outline {
    Time start;
    Time stop;
    //! The start and the stop of each stretch that has no samples.
    std::vector<std::pair<Time, Time>> gaps;
};

//! What a source block plays: one recording, or all the channels of a scan.
class Playback
{
public:
    virtual ~Playback() = default;

    virtual size_t outputs() const = 0;
    //! Whether no earlier output has the same record headers as this one.
    virtual bool leads_dataset(size_t output) const = 0;
    virtual bool is_live() const = 0;
    virtual std::vector<Problem> problems() const = 0;
    virtual Dropped dropped() const { return {}; }
    //! Once it has ended: says how a live input fell short of the time that was asked
    //! for.
    virtual std::optional<std::string> shortfall() const { return {}; }
    //! Says how many problems went unlogged.
    virtual void summarise() = 0;

    //! Finds the next sample, waiting briefly for a live input if \p patient.
    virtual Step prepare(bool patient) = 0;
    //! Sleeps briefly after prepare() said to wait.
    virtual void wait() {}
    /*!
     * Reads up to \p most samples to each of \p out. It stops early at a break in time,
     * and never waits. An error after the first sample is thrown by the next call.
     */
    virtual size_t
    read(const std::vector<Sample*>& out, size_t most, const Listener& listener) = 0;
    //! Returns the samples that an output got in the latest read(), which returned \p
    //! count. They are fewer if its rate is lower than rate().
    virtual size_t samples_read(size_t /*output*/, size_t count) const { return count; }

    //! These two are safe to call from any thread, while another reads.
    virtual Target locate(const Position& position) = 0;
    virtual Outline outline() = 0;
    virtual void go(const Target& target) = 0;
    virtual void set_repeat(bool repeat) = 0;
    //! Gives the next sample all its marks, as if it were the first.
    virtual void retag() = 0;

    //! These three describe the next sample, once prepare() has found it.
    virtual Rate rate() const = 0;
    virtual Time time() const = 0;
    //! Returns the seconds played so far. A gap counts unless it is longer than max_gap.
    virtual double clock() const = 0;
};

} // namespace gr::deepspace
