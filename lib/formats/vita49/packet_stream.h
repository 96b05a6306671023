// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "formats/framed/frame_index.h"
#include "formats/vita49/continuity.h"
#include <gnuradio/deepspace/options.h>

namespace gr::deepspace::vita49 {

//! Takes the payloads of one stream in the order of their times.
class PayloadSink
{
public:
    virtual ~PayloadSink() = default;
    //! The layout of the payloads from now on.
    virtual void use(const Fields& fields) = 0;
    //! The payloads from now on belong to this run. Its time is UTC.
    virtual void begin(const FrameRun& run) = 0;
    virtual void add(uint64_t offset, int64_t samples) = 0;
};

//! Joins one stream's packets of samples to their contexts, and to their times.
class PacketStream
{
public:
    PacketStream(std::string name, const Vita49Options& options, PayloadSink& sink);

    void add_samples(const Packet& packet);
    void add_context(const Packet& packet, const uint8_t* payload);
    //! Whether a context has said what the samples are.
    bool is_described() const { return d_described; }
    //! Goes on with the options in place of a context. Throws Error if they lack too
    //! much.
    void stop_waiting();
    //! Passes on all that is held, unless it still waits for a context.
    void flush();

    uint64_t late() const { return d_continuity.late(); }
    //! What the user should know of the stream so far.
    std::vector<std::string> warnings() const;

private:
    struct Change {
        Stamp stamp;
        //! The packets of samples that came before it.
        uint64_t after;
        Context context;
    };

    void release(size_t kept);
    double stamps_rate() const;
    bool is_stray() const;
    void survey(int64_t samples);
    Stamp unwrapped(Stamp stamp, double rate);
    bool is_due(const Change& change, const Packet& packet) const;
    void adopt(const Context& context);
    Fields layout_of(const Context& context) const;
    void emit(const Payload& payload);
    std::optional<Time> time_of(const Payload& payload);

    const std::string d_name;
    const Vita49Options d_options;
    PayloadSink& d_sink;
    Continuity d_continuity;
    //! Packets wait here, since a context may come after the samples that it describes.
    std::deque<Packet> d_waiting;
    std::deque<Change> d_changes;
    uint64_t d_released = 0;
    Context d_newest;
    std::shared_ptr<const Context> d_context = std::make_shared<Context>();
    Fields d_fields;
    bool d_described = false;
    std::optional<Packet> d_last;
    bool d_is_counted = false;
    //! A free-running count may be that of another clock, and is then not used.
    bool d_counts_samples = false;
    //! For stamps that have only a fraction: the last, and the seconds that have passed.
    double d_last_part = 0;
    uint32_t d_wraps = 0;
    uint64_t d_malformed = 0;

    std::shared_ptr<const Context> d_emitted;
    bool d_mirrored = false;
    FrameRun d_run;
    //! The time from which the samples count, on the stamps' own scale.
    Time d_stamped;
    int64_t d_since_stamped = 0;
    std::optional<double> d_undated_start;
    //! The half seconds by which GPS time is ahead of UTC; odd within a leap second.
    int64_t d_gps_ahead = 0;
    bool d_has_coarse_time = false;
};

} // namespace gr::deepspace::vita49
