// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <unistd.h>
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

} // namespace gr::deepspace
