// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/input.h"

#include <vector>

namespace gr::deepspace {

//! Bytes that arrive once, in order. A window of them is kept.
class LiveInput : public Input
{
public:
    using Input::Input;

    uint64_t reach(uint64_t end, bool patient) override;
    bool complete() const override { return d_complete; }
    bool can_hold(uint64_t size) const override;
    Bytes peek(uint64_t offset, size_t size) override;
    void release(uint64_t offset) override;
    void wait() override;

protected:
    //! Appends what has arrived within the timeout. Returns false at the end.
    virtual bool pull(std::vector<uint8_t>& to, int timeout_ms) = 0;

private:
    std::vector<uint8_t> d_window;
    uint64_t d_window_offset = 0;
    uint64_t d_released = 0;
    bool d_complete = false;
};

} // namespace gr::deepspace
