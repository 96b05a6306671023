// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recordings/reader/channel_decoder.h"
#include "recordings/reader/playback.h"
#include "recordings/reader/read_limits.h"
#include "recordings/reader/routing.h"

#include <deque>
#include <exception>

namespace gr::deepspace {

//! Turns datasets into aligned streams of samples and marks.
class Reader final : public Playback
{
public:
    //! Throws Error if the recording cannot be read as asked.
    Reader(const ReadOptions& options, Warn warn);

    size_t outputs() const override { return d_routes.size(); }
    const std::vector<Route>& routes() const { return d_routes; }
    bool leads_dataset(size_t output) const override;
    const std::vector<DatasetInfo>& infos() const { return d_infos; }
    //! The time of the last sample that will be read from a file.
    Time last_time();
    std::optional<std::string> shortfall() const override;
    bool is_live() const override { return d_infos.front().live != nullptr; }
    Report& report() { return d_report; }
    std::vector<Problem> problems() const override { return d_report.problems(); }
    void summarise() override { d_report.summarise(); }
    Dropped dropped() const override;

    Step prepare(bool patient) override;
    void wait() override;
    //! If \p out is empty, it passes over the samples.
    size_t
    read(const std::vector<Sample*>& out, size_t most, const Listener& listener) override;

    Target locate(const Position& position) override;
    Outline outline() override;
    void go(const Target& target) override;
    void set_repeat(bool repeat) override;
    void retag() override;
    //! Returns how many samples lie between the start and the stop of a recording in
    //! files.
    int64_t samples_ahead();
    //! Returns the runs of samples in the files.
    std::vector<Segment> segments();

    Rate rate() const override { return d_rate; }
    Time time() const override { return advance(*d_anchor, d_since_anchor, d_rate); }
    double clock() const override
    {
        return d_anchor_clock + d_rate.seconds(d_since_anchor);
    }
    double frequency(size_t output) const;
    //! The cycles that the receiver removed from the next sample, from 0 to 1.
    double phase(size_t output) const;
    const Tuning& tuning(size_t output) const;

private:
    void go_to_start();
    const Timeline& timeline();
    Step advance_decoders(bool patient);
    bool align();
    void cross_break();
    void anchor(const Time& time);
    bool within_stop();
    bool start_again();
    size_t read_fill(const std::vector<Sample*>& out,
                     size_t at,
                     size_t most,
                     const Listener& listener);
    size_t read_span(const std::vector<Sample*>& out,
                     size_t at,
                     size_t most,
                     const Listener& listener);

    size_t read_records(const std::vector<Sample*>& out,
                        size_t at,
                        size_t most,
                        const Listener& listener);
    Places places_for(size_t dataset, const std::vector<Sample*>& out, size_t at) const;

    ReadOptions d_options;
    Report d_report;
    std::vector<DatasetInfo> d_infos;
    std::vector<Route> d_routes;
    std::deque<ChannelDecoder> d_decoders;
    std::mutex d_timeline_mutex;
    std::optional<Timeline> d_timeline;
    std::optional<Target> d_start;
    ReadLimits d_limits;

    bool d_from_in_fill = false;
    //! The decoders' next samples do not follow on from the last.
    bool d_broken = true;
    bool d_at_break = false;
    bool d_prepared = false;
    bool d_ended = false;
    bool d_emitted = false;
    bool d_retag = true;
    int64_t d_gap = 0;
    int64_t d_fill = 0;
    std::optional<Marks> d_fill_marks;

    //! A recent sample's time, from which those after it are counted.
    std::optional<Time> d_anchor;
    int64_t d_since_anchor = 0;
    double d_anchor_clock = 0;
    Rate d_rate{ 1, 1 };
    std::exception_ptr d_failure;
};

} // namespace gr::deepspace
