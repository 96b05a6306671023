// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/options.h>
#include <gnuradio/deepspace/reports.h>
#include <gnuradio/sync_block.h>

namespace gr::deepspace {

/*!
 * \brief Replays a recording as complex streams tagged with time and tuning.
 *
 * Publishes each tagged header on the message port `header`, the sky frequency on `freq`,
 * the sample rate on `bw`, and how far it has got on `position`. Takes positions on
 * `seek`, and a dictionary of `seek`, `speed` and `paused` on `command`.
 */
class source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<source>;

    /*!
     * \param options What to read.
     * \param speed Seconds of recording for each second of the clock; without a value,
     *        as fast as the flowgraph takes it.
     */
    static sptr make(const ReadOptions& options, std::optional<double> speed = {});

    //! Plays recordings side by side, with an output for each. \p whole has their common
    //! limits.
    static sptr make_scan(const std::vector<ReadOptions>& channels,
                          const ReadOptions& whole,
                          std::optional<double> speed = {});

    //! The setters throw Error, and then change nothing.
    virtual void set_speed(std::optional<double> speed) = 0;
    virtual void set_paused(bool paused) = 0;
    virtual void set_repeat(bool repeat) = 0;
    //! Goes on with another recording; or if \p channels is not empty, with another scan.
    virtual void set_recording(const ReadOptions& options,
                               const std::vector<ReadOptions>& channels) = 0;
    //! Returns the time of the next sample; nothing if a live input has not yet given
    //! one.
    virtual std::optional<Time> position() = 0;
    //! Returns the times of the first sample, and of the instant after the last.
    virtual std::pair<Time, Time> span() = 0;

    //! Goes on from the first sample at or after \p position.
    virtual void seek(const Position& position) = 0;
    //! Whether it reads a pipe or a socket, which cannot be kept waiting.
    virtual bool is_live() const = 0;
    //! Returns the message of the error that stopped the block, if any.
    virtual std::optional<std::string> error() const = 0;
    //! The first thousand problems that were met.
    virtual std::vector<Problem> problems() const = 0;
    virtual Dropped dropped() const = 0;
    //! Logs a warning under the block's name.
    virtual void warn(const std::string& message) = 0;
};

} // namespace gr::deepspace
