// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/scripted_block.h"
#include "blocks/stage_block.h"

namespace gr::deepspace {

scripted_block::scripted_block(const std::string& name,
                               const std::vector<std::string>& ports,
                               const Handle& handle,
                               Drain drain)
    : gr::block(name, no_stream(), no_stream()),
      d_drain(std::move(drain)),
      d_is_source(!handle)
{
    for (const std::string& port : ports) {
        d_outlets.emplace_back(*this, port);
    }
    if (d_is_source) {
        set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& message) {
            if (this->drain()) {
                system_handler(message);
            }
        });
    } else {
        open_inlet(
            *this,
            [this, handle](const pmt::pmt_t& message) {
                send([&] { return handle(message); });
            },
            [this] { this->drain(); });
    }
}

bool scripted_block::start()
{
    if (d_is_source) {
        _post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
    }
    return true;
}

// Returns whether there was anything to send.
bool scripted_block::send(const std::function<Messages()>& make)
{
    Messages messages;
    d_failure.guard(*d_logger, [&] { messages = make(); });
    for (const auto& [port, message] : messages) {
        d_outlets[port].send(message);
    }
    return !messages.empty();
}

// Returns false if the flowgraph was stopped first.
bool scripted_block::drain()
{
    while (!boost::this_thread::interruption_requested()) {
        if (!send(d_drain)) {
            return true;
        }
    }
    return false;
}

} // namespace gr::deepspace
