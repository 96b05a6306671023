// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/predicts.h>

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace gr::deepspace {

// Each struct of options lists its fields in for_each_field(). Python sets a listed field
// from its own option of the name that is given there.

struct ByteSource;
struct SampleFile;

//! The files that one receiver wrote, with the facts that their records leave out.
//! What a user may say of a stream of VITA 49, in place of its context.
struct Vita49Options {
    std::optional<int> channel;
    std::optional<double> sample_rate;
    std::optional<int> stored_bits;
    bool unit_scale = true;
    //! These are for a socket. For a file, Python applies them.
    std::optional<double> frequency;
    std::optional<Time> start_time;
};

struct Dataset {
    //! Files in any order, or one pipe, "-" or "udp://address:port".
    std::vector<std::string> paths;
    //! IFMS records have no date. This time gives it, and may lie from 22 hours before
    //! the first sample to 2 hours after it.
    std::optional<Time> near;
    //! Each subchannel's sky frequency in Hz; for IFMS, with its oscillator at zero.
    std::vector<double> plan;
    //! For WAV, SigMF and other plain samples: where each path's samples lie.
    std::vector<std::shared_ptr<const SampleFile>> sample_files{};
    //! For each path, the bytes to read if it is not a file on a disk; otherwise null.
    std::vector<std::shared_ptr<const ByteSource>> sources{};
    //! For a socket: it carries VITA 49, and not IFMS records.
    std::optional<Vita49Options> vita49{};
};

enum class Scale {
    unit, //!< Every format and depth fills (-1, 1).
    raw,  //!< The format's own values.
};

enum class Gaps {
    skip, //!< Tag a gap and go on.
    zero, //!< Fill one up to max_gap with zeros.
};

//! What RadioAstron's files leave out, and the form of their samples.
struct RadioAstronOptions {
    //! The time of the first dibit, in a file of link dibits.
    std::optional<Time> start_time;
    std::optional<uint32_t> sample_rate;
    //! A source has four float outputs. Inside the reader, a channel's two sidebands are
    //! the two parts of a complex sample.
    bool sidebands = false;
};

struct ReadOptions {
    //! One dataset, or several that were sampled together and are read side by side.
    std::vector<Dataset> datasets;
    //! "rdef", "rsr", "ifms" or "radioastron"; empty to tell it from the bytes.
    std::string format;
    //! RSR: the sub-channel to read, by its id in the header.
    std::optional<int> channel;
    //! IFMS: one for each output, counted across the datasets; empty for all.
    std::vector<int> subchannels;
    std::optional<Position> start;
    //! The first place that is not read.
    std::optional<Position> stop;
    bool repeat = false;
    //! Wait at the end of the last file for it to grow, or for the recorder's next file.
    bool follow = false;
    //! Stop at the first problem instead of recovering.
    bool strict = false;
    Gaps gaps = Gaps::skip;
    //! The longest gap, in seconds, that is filled or that a paced replay waits through.
    double max_gap = 60;
    Scale scale = Scale::unit;
    //! The tuning of records whose polynomial is NaN.
    std::optional<Predicts> predicts;
    RadioAstronOptions radioastron;
    //! Exchange I and Q, which undoes an inverted spectrum.
    bool swap_iq = false;
    //! With `follow`, globs that match files which the recorder may yet make.
    std::vector<std::string> follow_patterns;
    //! A source block emits nothing until it is told to go on.
    bool paused = false;
    //! At the end, a source block waits for a seek instead of ending the flowgraph.
    bool hold = false;

    template <typename Visit>
    static void for_each_field(const Visit& visit)
    {
        visit("datasets", &ReadOptions::datasets);
        visit("codec", &ReadOptions::format);
        visit("channel", &ReadOptions::channel);
        visit("subchannels", &ReadOptions::subchannels);
        visit("start", &ReadOptions::start);
        visit("stop", &ReadOptions::stop);
        visit("repeat", &ReadOptions::repeat);
        visit("follow", &ReadOptions::follow);
        visit("paused", &ReadOptions::paused);
        visit("hold", &ReadOptions::hold);
        visit("strict", &ReadOptions::strict);
        visit("gaps", &ReadOptions::gaps);
        visit("max_gap", &ReadOptions::max_gap);
        visit("scale", &ReadOptions::scale);
        visit("input_predicts", &ReadOptions::predicts);
        visit("radioastron", &ReadOptions::radioastron);
        visit("swap_iq", &ReadOptions::swap_iq);
        visit("follow_patterns", &ReadOptions::follow_patterns);
    }
};

using FieldValue = std::variant<int64_t, double, std::string>;

struct WriteOptions {
    //! May hold strftime fields, which take the time of each file's first sample.
    std::string path;
    //! "rdef" or "rsr".
    std::string format;
    std::optional<double> sample_rate;
    std::optional<int> bits;
    //! The sky frequency in Hz that lands on 0 Hz.
    std::optional<double> frequency;
    //! The time of the first sample.
    std::optional<Time> start;
    //! Take the first sample's time from the system clock, whatever the tags say.
    bool start_now = false;
    //! Without a value, the gain is chosen from the first samples.
    std::optional<double> gain = 1.0;
    bool overwrite = false;
    //! The seconds in each file; 0 for no limit.
    int64_t rotate = 0;
    //! Whether samples are stored from the outset.
    bool recording = true;
    //! Header fields by name.
    std::map<std::string, FieldValue> header;
    //! Exchange I and Q, which undoes an inverted spectrum.
    bool swap_iq = false;
    //! If the first file exists, number the new one instead of refusing to start.
    bool numbered = false;
    //! Put the header's ids into the path, in place of {station} and {spacecraft}.
    bool named_by_header = false;
    //! The files appear only when all of them are whole. A block cannot do this.
    bool all_or_nothing = false;
    //! The most bytes that may be queued for a slow disk.
    size_t most_backlog = size_t{ 120 } << 20;
    //! If set, it is asked for the system clock's time, at the given sample rate.
    std::function<Time(double rate)> system_clock;
    //! Seconds by which the samples lag their tags, behind blocks that cannot be asked.
    std::optional<double> delay{};

    template <typename Visit>
    static void for_each_field(const Visit& visit)
    {
        visit("path", &WriteOptions::path);
        visit("format", &WriteOptions::format);
        visit("sample_rate", &WriteOptions::sample_rate);
        visit("bits", &WriteOptions::bits);
        visit("frequency", &WriteOptions::frequency);
        visit("start_time", &WriteOptions::start);
        visit("start_now", &WriteOptions::start_now);
        visit("gain", &WriteOptions::gain);
        visit("overwrite", &WriteOptions::overwrite);
        visit("rotate", &WriteOptions::rotate);
        visit("recording", &WriteOptions::recording);
        visit("header", &WriteOptions::header);
        visit("swap_iq", &WriteOptions::swap_iq);
        visit("named_by_header", &WriteOptions::named_by_header);
        visit("numbered", &WriteOptions::numbered);
        visit("delay", &WriteOptions::delay);
        visit("all_or_nothing", &WriteOptions::all_or_nothing);
    }
};

struct SteerOptions {
    //! The fixed sky frequency in Hz that is to land on 0 Hz.
    std::optional<double> frequency;
    //! An offset in Hz, added to the frequency, to the predicts, or else to the stream's
    //! own tuning.
    double offset = 0;
    std::optional<Predicts> predicts;
    //! The input's rate and sky frequency. They replace those in the tags.
    std::optional<double> sample_rate;
    std::optional<double> input_frequency;
    //! The time of the first sample, if it has no tag in UTC.
    std::optional<Time> start;
    //! Exchange I and Q before steering, which undoes an inverted spectrum.
    bool swap_iq = false;
    //! In a channelizer, give zeros in place of the aliases, which are marked invalid.
    bool silent_outside_band = false;
    //! Seconds by which the samples lag their tags, behind blocks that cannot be asked.
    std::optional<double> delay{};

    template <typename Visit>
    static void for_each_field(const Visit& visit)
    {
        visit("silent_outside_band", &SteerOptions::silent_outside_band);
        visit("output_frequency", &SteerOptions::frequency);
        visit("offset", &SteerOptions::offset);
        visit("predicts", &SteerOptions::predicts);
        visit("input_rate", &SteerOptions::sample_rate);
        visit("input_frequency", &SteerOptions::input_frequency);
        visit("start_time", &SteerOptions::start);
        visit("swap_iq", &SteerOptions::swap_iq);
        visit("delay", &SteerOptions::delay);
    }
};

struct ResampleOptions {
    //! The sample rate of the output. Without a value, it is the input's rate times the
    //! ratio below.
    std::optional<double> sample_rate;
    int64_t interpolation = 1;
    int64_t decimation = 1;
    //! The sample rate of the input, which replaces the `rx_rate` tag.
    std::optional<double> input_rate;
    //! Seconds by which the samples lag their tags, behind blocks that cannot be asked.
    std::optional<double> delay{};

    template <typename Visit>
    static void for_each_field(const Visit& visit)
    {
        visit("output_rate", &ResampleOptions::sample_rate);
        visit("interpolation", &ResampleOptions::interpolation);
        visit("decimation", &ResampleOptions::decimation);
        visit("input_rate", &ResampleOptions::input_rate);
        visit("delay", &ResampleOptions::delay);
    }
};

//! One output of a channelizer. All must agree in what they say about the input.
struct ChannelOptions {
    //! Without a value, the channel is only resampled.
    std::optional<SteerOptions> steering;
    ResampleOptions resampling;
};

} // namespace gr::deepspace
