// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/downconversion.h"
#include "core/rate.h"

#include <algorithm>
#include <cmath>

namespace gr::deepspace {
namespace {

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

//! Adds a·b cycles. A day of Doppler is 10^11 cycles, so the rounding error is kept too.
void add_product(Downconversion& model, double a, double b)
{
    const double product = a * b;
    const double whole = std::floor(product);
    model.turns += whole;
    model.add_phase(static_cast<long double>(product - whole) + std::fma(a, b, -product));
}

} // namespace

Downconversion Downconversion::fixed(double frequency, const Time& epoch)
{
    const double whole = std::floor(frequency);
    return { epoch, whole, 0, { 0, frequency - whole, 0, 0 } };
}

void Downconversion::add_phase(long double cycles)
{
    const long double sum = cycles + phase[0];
    const long double whole = std::floor(sum);
    turns += static_cast<double>(whole);
    phase[0] = static_cast<double>(sum - whole);
    if (phase[0] == 1) {
        turns += 1;
        phase[0] = 0;
    }
}

void Downconversion::add_tone(double frequency, const Time& origin)
{
    if (frequency != 0) {
        phase[1] += frequency;
        add_product(*this, frequency, epoch - origin);
    }
}

Downconversion Downconversion::about(const Time& other) const
{
    Downconversion moved = *this;
    moved.epoch = other;
    if (other - epoch == 0) {
        return moved;
    }
    const double whole =
        Time{ other.seconds, 0, other.leap } - Time{ epoch.seconds, 0, epoch.leap };
    const double part = other.fraction - epoch.fraction;
    const long double step = static_cast<long double>(whole) + part;
    const long double c2 = phase[2];
    const long double c3 = phase[3];
    add_product(moved, phase[1], whole);
    add_product(moved, phase[1], part);
    moved.add_phase(step * step * (c2 + step * c3));
    moved.phase[1] = static_cast<double>(phase[1] + step * (2 * c2 + 3 * c3 * step));
    moved.phase[2] = static_cast<double>(c2 + 3 * c3 * step);
    return moved;
}

double Downconversion::phase_at(const Time& time) const
{
    // The oscillator makes whole cycles in whole seconds.
    Downconversion there = about(time);
    add_product(there, lo, time.fraction);
    return there.phase[0];
}

bool identical(const Downconversion& a, const Downconversion& b)
{
    return a.epoch - b.epoch == 0 && same(a.lo, b.lo) && same(a.turns, b.turns) &&
           std::equal(a.phase.begin(), a.phase.end(), b.phase.begin(), same);
}

bool agree(const Downconversion& a,
           const Downconversion& b,
           const Time& from,
           const Time& to)
{
    if (identical(a, b)) {
        return true;
    }
    if (std::isnan(a.offset_at(1)) && std::isnan(b.offset_at(1))) {
        return same(a.lo, b.lo);
    }
    const auto close_at = [&](double share) {
        const Time time = from + share * (to - from);
        const Downconversion x = a.about(time);
        const Downconversion y = b.about(time);
        const double cycles = (x.lo - y.lo) * time.fraction + x.phase[0] - y.phase[0];
        const double hertz = (x.lo - y.lo) + (x.phase[1] - y.phase[1]);
        return std::abs(std::remainder(cycles, 1.0)) < 1e-4 && std::abs(hertz) < 1e-3;
    };
    return close_at(0) && close_at(0.5) && close_at(1);
}

double Tuning::frequency_at(const Time& time) const
{
    const double frequency = model.frequency_at(time);
    const bool on_epoch = std::abs(time - model.epoch) < time_tolerance;
    return std::isnan(frequency) && on_epoch ? frequency_at_epoch : frequency;
}

} // namespace gr::deepspace
