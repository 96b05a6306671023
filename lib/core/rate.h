// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/deepspace/time.h>

#include <cmath>

namespace gr::deepspace {

//! Holds the product of a sample count and a rate's numerator or denominator.
__extension__ using WideInteger = __int128;

//! A sample rate in Hz, as an exact fraction.
struct Rate {
    int64_t numerator = 0;
    int64_t denominator = 1;

    double hz() const
    {
        return static_cast<double>(numerator) / static_cast<double>(denominator);
    }
    double seconds(int64_t samples) const
    {
        return static_cast<double>(samples) * static_cast<double>(denominator) /
               static_cast<double>(numerator);
    }
};

inline bool operator==(Rate a, Rate b)
{
    return WideInteger{ a.numerator } * b.denominator ==
           WideInteger{ b.numerator } * a.denominator;
}
inline bool operator!=(Rate a, Rate b) { return !(a == b); }

//! The share by which a radio's clock dividers may miss the rate that was asked of it.
constexpr double rate_tolerance = 1e-7;

inline bool nearly_same_rate(double a, double b)
{
    return std::abs(a - b) <= rate_tolerance * b;
}

//! Two times closer than this are the same instant.
constexpr double time_tolerance = 1e-9;

//! The time of the sample that comes \p samples after the one at \p time.
inline Time advance(const Time& time, int64_t samples, Rate rate)
{
    if (samples == 0) {
        return time;
    }
    const auto after = [&](auto ticks) {
        const auto whole = ticks / rate.numerator;
        return time + static_cast<double>(whole) +
               static_cast<double>(ticks % rate.numerator) /
                   static_cast<double>(rate.numerator);
    };
    // Dividing wide integers is slow, and only odd rates need it.
    int64_t ticks = 0;
    return __builtin_mul_overflow(samples, rate.denominator, &ticks)
               ? after(WideInteger{ samples } * rate.denominator)
               : after(ticks);
}

//! A count of samples as an integer, held far inside the range of the type.
inline int64_t to_count(double samples)
{
    return std::llround(std::fmin(std::fmax(samples, -4e18), 4e18));
}

//! Returns how many samples, counting from the one at \p from, come before \p to. It is
//! negative if \p to is earlier.
inline int64_t samples_before(const Time& to, const Time& from, Rate rate)
{
    const double slack = std::fmin(time_tolerance * rate.hz(), 0.25);
    const int64_t guess = to_count((to - from) * rate.hz());
    if (std::abs(guess) > int64_t{ 1 } << 46) {
        return guess;
    }
    // One double does not resolve nanoseconds over months, so refine from the guess.
    Time near = advance(from, guess, rate);
    near.leap = near.leap || (to.leap && !from.leap && near.seconds == to.seconds);
    return guess + to_count(std::ceil((to - near) * rate.hz() - slack));
}

} // namespace gr::deepspace
