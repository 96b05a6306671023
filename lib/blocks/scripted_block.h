// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/failure.h"
#include "blocks/messages.h"

#include <atomic>

namespace gr::deepspace {

//! A block of message ports alone, whose work is done by functions that it is given.
class scripted_block final : public gr::block
{
public:
    //! Messages, each with the number of its output port.
    using Messages = std::vector<std::pair<size_t, pmt::pmt_t>>;
    using Handle = std::function<Messages(const pmt::pmt_t&)>;
    //! Gives what remains once the input is done. It is called until it gives nothing.
    using Drain = std::function<Messages()>;

    //! With \p handle it has the port `in`. With \p drain alone, it is drained from the
    //! start.
    scripted_block(const std::string& name,
                   const std::vector<std::string>& ports,
                   const Handle& handle,
                   Drain drain);

    //! Opens a further port, whose messages have no end.
    void listen(const std::string& port,
                const std::function<void(const pmt::pmt_t&)>& take);
    //! \p tell gets true when the block starts, and false when it stops.
    void when_running(std::function<void(bool)> tell) { d_tell = std::move(tell); }

    //! Tells the scripted blocks that get a block's messages whether those come from a
    //! file.
    static void tell_receivers(gr::basic_block& sender, bool is_replayed);
    //! For a block's functions: whether all its messages come from files, which can wait,
    //! and the flowgraph is not being stopped.
    static bool may_wait();

    std::optional<std::string> error() const { return d_failure.message(); }
    bool start() override;
    bool stop() override;

private:
    bool send(const std::function<Messages()>& make);
    bool drain();

    std::vector<Outlet> d_outlets;
    Drain d_drain;
    std::function<void(bool)> d_tell;
    bool d_is_source;
    std::atomic<bool> d_has_replayed_sender = false;
    std::atomic<bool> d_has_live_sender = false;
    Failure d_failure;
};

} // namespace gr::deepspace
