// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <mutex>
#include <optional>
#include <string>

namespace gr::deepspace {

//! Keeps what stopped a block. An exception that left work() would hang the flowgraph.
class Failure
{
public:
    //! Runs \p action unless something has failed. Returns whether all is still well.
    template <typename Action>
    bool guard(gr::logger& logger, const Action& action)
    {
        if (message()) {
            return false;
        }
        try {
            action();
            return true;
        } catch (const std::exception& error) {
            logger.error("{}", error.what());
            const std::lock_guard lock(d_mutex);
            d_message = error.what();
            return false;
        }
    }

    std::optional<std::string> message() const
    {
        const std::lock_guard lock(d_mutex);
        return d_message;
    }

private:
    mutable std::mutex d_mutex;
    std::optional<std::string> d_message;
};

//! Items in a stream buffer. GNU Radio's default is a tenth as fast.
constexpr long fast_buffer_items = 1 << 18;
//! Enough where the work on each sample outweighs the scheduler's.
constexpr long processing_buffer_items = 1 << 16;

} // namespace gr::deepspace
