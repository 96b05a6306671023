// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/reports.h>

#include <cstddef>
#include <string>

namespace gr::deepspace {

//! A view of bytes. It is valid until the next call on the input that gave it.
struct Bytes {
    const uint8_t* data = nullptr;
    size_t size = 0;
};

//! The longest that an input keeps its caller waiting.
constexpr int patience_ms = 20;

//! A run of bytes that may still be growing: a file, a pipe or a socket.
class Input
{
public:
    explicit Input(std::string name) : d_name(std::move(name)) {}
    virtual ~Input() = default;
    Input(const Input&) = delete;
    Input& operator=(const Input&) = delete;

    const std::string& name() const { return d_name; }

    //! Tries to get the bytes up to \p end, and returns how many there are. If \p
    //! patient, it waits briefly.
    virtual uint64_t reach(uint64_t end, bool patient) = 0;
    //! Whether the input has ended, so that reach() will give no more bytes.
    virtual bool complete() const = 0;
    //! Whether the input can keep so many bytes available at once.
    virtual bool can_hold(uint64_t /*size*/) const { return true; }
    //! The recorder has left this file, so it ends with the bytes that it has now.
    virtual void stop_following() {}
    //! Whether the file has become shorter than it was.
    virtual bool shrank() const { return false; }
    //! Whether each jump to another place costs a request over a network.
    virtual bool is_remote() const { return false; }
    virtual Dropped dropped() const { return {}; }

    //! Returns exactly \p size bytes, unless they are not there. It does not read ahead.
    virtual Bytes peek(uint64_t offset, size_t size) = 0;
    //! Returns up to \p size bytes, and at least 16 if they are there. It reads ahead.
    virtual Bytes stream(uint64_t offset, size_t size) { return peek(offset, size); }
    //! Copies bytes, and is safe on several threads at once. Returns false if not all of
    //! them can be read in this way.
    virtual bool copy(uint64_t /*offset*/, size_t /*size*/, uint8_t* /*to*/) const
    {
        return false;
    }
    //! Says that the bytes before \p offset are no longer needed.
    virtual void release(uint64_t /*offset*/) {}
    //! Sleeps until there may be more, for patience_ms at most.
    virtual void wait() = 0;

private:
    std::string d_name;
};

} // namespace gr::deepspace
