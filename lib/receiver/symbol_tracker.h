// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/integrator.h"
#include "receiver/loop.h"
#include "receiver/status.h"

namespace gr::deepspace {

/*!
 * A matched filter with a data-transition tracking loop, and a Costas loop on the
 * subcarrier or the suppressed carrier. Its symbols are near ±1.
 */
class SymbolTracker
{
public:
    using Item = float;
    static constexpr bool keeps_samples = false;

    //! What a search found, in cycles and samples.
    struct Start {
        //! Of a symbol's start.
        double position;
        double step;
        double phase;
        double frequency;
        //! Symbols.
        double window;
    };

    //! It runs free until it is started.
    SymbolTracker(const Signal& signal, const Loops& loops, double rate);
    void start(const Start& found);

    double position() const { return d_clock.phase; }
    double step() const { return d_clock.frequency; }
    double margin() const { return step() + 2; }
    //! A look's symbols, with room for the clock's corrections.
    double span() const
    {
        return (static_cast<double>(look_symbols()) * 1.05 + 1) * step();
    }
    bool is_settled() const;

    //! One look, or the symbols that lie mostly before \p until.
    Look run(const std::vector<Sample>& samples, double until, std::vector<float>& out);
    void shift(double samples) { d_clock.phase += samples; }
    //! Turns round, to run on the samples before \p end from last to first.
    void reverse(double end);
    //! Keeps the polarity of an earlier lock. \p back has made \p items, and come to its
    //! end.
    void join(const SymbolTracker& earlier,
              const SymbolTracker& back,
              float* items,
              size_t count);

private:
    struct Sums {
        double in_phase = 0;
        double quadrature = 0;
        double fourth = 0;
        //! Half a symbol out of step.
        double astride = 0;
    };
    //! Each times the time of a symbol.
    struct Bandwidths {
        double costas;
        double clock;
    };

    int64_t look_symbols() const;
    double es_n0() const;
    Bandwidths bandwidths() const;
    void
    update(const std::vector<Sample>& samples, int64_t symbols, Sums& sums, float* out);
    Integrator::Place load(const std::vector<Sample>& samples, double count);
    void
    coast(const std::vector<Sample>& samples, int64_t symbols, Sums& sums, float* out);
    bool judge(const Sums& sums, double symbols);
    Status status(const Look& look, double cycles) const;

    Signal d_signal;
    Loops d_loops;
    double d_rate;
    double d_nominal_step;
    double d_reach;
    Integrator d_integrator;

    //! In samples against symbols.
    Loop d_clock;
    //! In cycles against samples, at the next symbol's start.
    Loop d_costas;
    double d_sense = 1;
    //! Symbols.
    double d_age = 1;
    //! Of the last few symbols.
    double d_power = 0;
    //! The signal's share of that.
    double d_share = 0.5;
    double d_kurtosis = 2.5;
    //! How much more power the symbols have than those astride them.
    double d_timing = 0.2;
    float d_last_decision = 0;
    float d_last_half = 0;
    //! Looks in a row with no lock.
    int d_failures;
};

} // namespace gr::deepspace
