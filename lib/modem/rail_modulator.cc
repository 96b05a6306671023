// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/rail_modulator.h"
#include "modem/pulse.h"
#include "modem/pulse_modulator.h"

#include <algorithm>
#include <utility>

namespace gr::deepspace {
namespace {

//! A smooth function from -reach to reach, as a table. Beyond that it keeps its last
//! value.
class Tabulated
{
public:
    Tabulated(double reach, const std::function<double(double)>& function)
        : d_reach(reach), d_values(to_count(2 * reach * fineness) + 2)
    {
        for (size_t at = 0; at < d_values.size(); ++at) {
            d_values[at] = function(static_cast<double>(at) / fineness - reach);
        }
    }

    double operator()(double time) const
    {
        const double place = std::clamp(time + d_reach, 0.0, 2 * d_reach) * fineness;
        const auto at = static_cast<size_t>(place);
        return d_values[at] +
               (place - static_cast<double>(at)) * (d_values[at + 1] - d_values[at]);
    }

private:
    static constexpr double fineness = 256;

    double d_reach;
    std::vector<double> d_values;
};

// A shape gives the sample at a time in symbols from the start of the first that it is
// given, which is an even one. reach() is how many symbols on each side act on a sample.

//! Pulses on the rails. CCSDS 401.0 puts even symbols on I, and makes 0 positive.
class RailPulses
{
public:
    RailPulses(const RailSignal& signal, double step)
        : d_rails(signal.rails),
          d_period(signal.symbols_in_period()),
          d_sample(1 / step / d_period)
    {
        if (signal.rolloff) {
            const Pulse pulse = root_raised_cosine(*signal.rolloff, 2);
            d_reach = pulse.reach;
            d_pulse.emplace(pulse.reach + 0.01, pulse);
        }
    }

    double reach() const { return (d_reach + 1) * d_period; }
    static float prepared(float symbol) { return symbol; }
    static void forget(const float* /*symbols*/, size_t /*count*/) {}

    Sample operator()(const float* symbols, size_t from, size_t to, double time) const
    {
        std::array<double, 2> sums{};
        for (size_t at = from; at < to; ++at) {
            const size_t rail = d_rails == Rails::one ? 0 : at % 2;
            const size_t start = d_rails == Rails::aligned ? at - rail : at;
            sums[rail] +=
                symbols[at] * pulse((time - static_cast<double>(start)) / d_period - 0.5);
        }
        return Sample(std::complex(sums[0], sums[1]) *
                      (d_rails == Rails::one ? 1 : -M_SQRT1_2));
    }

private:
    //! A square pulse is averaged over each sample.
    double pulse(double time) const
    {
        return d_pulse ? (*d_pulse)(time)
                       : std::clamp((0.5 - std::abs(time)) / d_sample + 0.5, 0.0, 1.0);
    }

    Rails d_rails;
    double d_period;
    //! The length of a sample, and the pulse's reach, in periods.
    double d_sample;
    double d_reach = 1;
    std::optional<Tabulated> d_pulse;
};

//! GMSK, with or without the precoder of CCSDS 401.0.
class GmskPhase
{
public:
    GmskPhase(const RailSignal& signal, double /*step*/)
        : d_is_precoded(signal.precoded),
          d_reach(gmsk_reach(signal.bt.value_or(1))),
          d_turn(d_reach,
                 [&](double time) { return gmsk_turn(signal.bt.value_or(1), time); })
    {
    }

    double reach() const { return d_reach + 1; }

    //! Returns the quarter turns that the next symbol makes.
    float prepared(float symbol)
    {
        if (!d_is_precoded) {
            return symbol;
        }
        d_parity = -d_parity;
        return d_parity * symbol * std::exchange(d_previous, symbol);
    }

    void forget(const float* turns, size_t count)
    {
        count_up_to(turns, count);
        d_counted -= count;
    }

    Sample operator()(const float* turns, size_t from, size_t to, double time)
    {
        count_up_to(turns, from);
        double quarters = d_quarters;
        for (size_t at = from; at < to; ++at) {
            quarters += turns[at] * d_turn(time - static_cast<double>(at) - 0.5);
        }
        return Sample(std::polar(1.0, M_PI_2 * quarters));
    }

private:
    void count_up_to(const float* turns, size_t end)
    {
        for (; d_counted < end; ++d_counted) {
            d_quarters = std::fmod(d_quarters + turns[d_counted], 4);
        }
    }

    bool d_is_precoded;
    double d_reach;
    Tabulated d_turn;
    float d_parity = -1;
    float d_previous = 1;
    //! The sum of the turns that are complete, which are those before d_counted. It
    //! starts so that the first symbol lies on I.
    double d_quarters = -1;
    size_t d_counted = 0;
};

template <typename Shape>
class RailModulator final : public Stage<float, Sample>
{
public:
    explicit RailModulator(const RailSignal& signal)
        : d_signal(signal),
          d_step(samples_per_pulse(signal)),
          d_shape(std::in_place, signal, d_step),
          d_carrier(signal)
    {
    }

    double ratio() const override { return d_step; }

    void push(const float* symbols,
              size_t count,
              const Marks& marks,
              Marked<Sample>& out) override
    {
        d_carrier.mark(marks, (d_time - held()) * d_step, out);
        for (size_t at = 0; at < count; ++at) {
            d_symbols.push_back(d_shape->prepared(symbols[at]));
        }
        send(held() - d_shape->reach(), out);
        const int64_t spent =
            2 * to_count(std::max((d_time - d_shape->reach()) / 2 - 1, 0.0));
        d_shape->forget(d_symbols.data(), spent);
        d_symbols.erase(d_symbols.begin(), d_symbols.begin() + spent);
        d_time -= static_cast<double>(spent);
    }

    void flush(Marked<Sample>& out) override
    {
        send(d_symbols.empty() ? 0 : held() + d_shape->reach(), out);
        d_symbols.clear();
        d_shape.emplace(d_signal, d_step);
        d_time = 0;
    }

private:
    double held() const { return static_cast<double>(d_symbols.size()); }

    void send(double until, Marked<Sample>& out)
    {
        const double reach = d_shape->reach();
        const auto symbol_at = [&](double time) {
            return static_cast<size_t>(std::clamp(time, 0.0, held()));
        };
        for (; d_time < until; d_time += 1 / d_step) {
            const Sample sample = (*d_shape)(d_symbols.data(),
                                             symbol_at(d_time - reach),
                                             symbol_at(d_time + reach),
                                             d_time);
            d_carrier.send(sample, out);
        }
    }

    const RailSignal d_signal;
    const double d_step;
    std::optional<Shape> d_shape;
    SentCarrier d_carrier;
    std::vector<float> d_symbols;
    //! The time of the next sample, in symbols from the start of the first of those.
    double d_time = 0;
};

} // namespace

StagePtr<float, Sample> make_rail_modulator(const RailSignal& signal)
{
    if (signal.bt) {
        return std::make_unique<RailModulator<GmskPhase>>(signal);
    }
    return std::make_unique<RailModulator<RailPulses>>(signal);
}

} // namespace gr::deepspace
