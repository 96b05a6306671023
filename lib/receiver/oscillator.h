// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"

#include <array>
#include <cmath>
#include <memory>

namespace gr::deepspace {

//! One cycle of what a signal is multiplied by to bring it to 0 Hz.
class Oscillator
{
public:
    static constexpr int table_bits = 12;

    //! exp(-j·phase).
    static std::shared_ptr<const Oscillator> sine();
    /*!
     * The same, with the real part a square wave of as much power. It has the harmonics
     * that fit in the band at \p frequency, in cycles a sample.
     */
    static std::shared_ptr<const Oscillator> square(double frequency);

    //! The fraction of a cycle in 64 bits, where sums wrap as phase does.
    static uint64_t fixed(double cycles)
    {
        return static_cast<uint64_t>((cycles - std::floor(cycles)) * 0x1p63) << 1U;
    }

    Sample operator()(uint64_t phase) const
    {
        return d_table[phase >> (64 - table_bits)];
    }

    //! What the real part is multiplied by to swing between -1 and 1.
    double height() const { return d_height; }

    explicit Oscillator(int last_harmonic);

private:
    std::array<Sample, size_t{ 1 } << table_bits> d_table;
    double d_height;
};

//! Without the library's care for infinities, which costs a call.
inline Sample times(Sample a, Sample b)
{
    return { a.real() * b.real() - a.imag() * b.imag(),
             a.real() * b.imag() + a.imag() * b.real() };
}

} // namespace gr::deepspace
