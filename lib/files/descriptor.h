// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <unistd.h>
#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <utility>

namespace gr::deepspace {

//! Owns a file descriptor.
class Descriptor
{
public:
    explicit Descriptor(int number = -1) : d_number(number) {}
    Descriptor(Descriptor&& other) noexcept : d_number(std::exchange(other.d_number, -1))
    {
    }
    Descriptor& operator=(Descriptor&& other) noexcept
    {
        std::swap(d_number, other.d_number);
        return *this;
    }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor()
    {
        if (d_number >= 0) {
            ::close(d_number);
        }
    }

    int get() const { return d_number; }
    //! The caller must close it.
    int release() { return std::exchange(d_number, -1); }
    explicit operator bool() const { return d_number >= 0; }

private:
    int d_number;
};

//! Reads as much as the file has. Returns the count, or minus the error's number.
inline ssize_t read_fully(int descriptor, uint8_t* to, size_t size, uint64_t offset)
{
    size_t done = 0;
    while (done < size) {
        const ssize_t got = ::pread(
            descriptor, to + done, size - done, static_cast<off_t>(offset + done));
        if (got == 0) {
            break;
        }
        if (got < 0 && errno != EINTR) {
            return -errno;
        }
        done += std::max<ssize_t>(got, 0);
    }
    return static_cast<ssize_t>(done);
}

} // namespace gr::deepspace
