// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/text.h"

#include <gnuradio/logger.h>

#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace gr::deepspace {

/*!
 * Keeps what stopped a block. An exception that left work() would hang the flowgraph.
 *
 * GNU Radio tells a program nothing of a block that gave up. So if nobody has read the
 * message when the program ends, it is printed, and an exit status of 0 becomes 1.
 */
class Failure
{
public:
    //! Runs \p action unless the block has failed already. Returns false if it has failed
    //! now or before.
    template <typename Action>
    bool guard(gr::logger& logger, const Action& action)
    {
        if (happened()) {
            return false;
        }
        try {
            action();
            return true;
        } catch (const std::exception& error) {
            report(logger, error.what());
            return false;
        }
    }

    //! Logs and keeps a message, with its control characters escaped.
    void report(gr::logger& logger, const std::string& raw);
    bool happened() const;
    //! Whoever reads the message is taken to have dealt with the failure.
    std::optional<std::string> message() const;

    //! The failures in this program whose messages nobody has read, with their blocks'
    //! names.
    static std::vector<std::string> unread();

private:
    mutable std::mutex d_mutex;
    std::optional<std::string> d_message;
    //! The key of this failure in the list of unread ones.
    uint64_t d_number = 0;
};

//! Sends warnings to a block's log.
inline Warn warnings_to(const gr::logger_ptr& logger)
{
    return [logger](const std::string& message) { logger->warn("{}", escaped(message)); };
}

//! The size of a stream buffer, in items. With GNU Radio's default size, replay is a
//! tenth as fast.
constexpr long fast_buffer_items = 1 << 18;
//! A smaller size, which is enough where the work on each sample outweighs the
//! scheduler's.
constexpr long processing_buffer_items = 1 << 16;

//! A block cannot set the size of its input buffer, but the scheduler gives a decimator
//! twice its ratio. So a block may claim to be a decimator while it is not running.
template <typename Block>
void ask_for_a_large_buffer(Block& block)
{
    block.set_relative_rate(1, fast_buffer_items / 2);
}

} // namespace gr::deepspace
