// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/pairing.h"
#include "pipeline/timebase.h"
#include <gnuradio/deepspace/link.h>

//! The data waveforms of DSN 810-005, module 212, section 2.1.
namespace gr::deepspace {

//! Joins the halves of bi-phase symbols, and finds which belong together.
class BiphaseDecoder final : public Stage<float, float>
{
public:
    //! A stream that is tagged with \p symbol_rate is joined already, and passes through.
    explicit BiphaseDecoder(std::optional<double> symbol_rate);

    void push(const float* halves,
              size_t count,
              const Marks& marks,
              Marked<float>& out) override;
    void flush(Marked<float>& out) override;
    double ratio() const override { return d_joined ? 1 : 0.5; }
    int64_t owed() const override { return static_cast<int64_t>(d_halves.size() / 2); }

private:
    void weigh();
    void release(Marked<float>& out);

    std::optional<double> d_symbol_rate;
    bool d_joined = false;
    Pairing d_choices;
    int d_pairing = 0;
    Timebase d_timebase;
    std::vector<float> d_halves;
    //! How many of d_halves have been counted towards the choice of pairing.
    size_t d_weighed = 0;
    int64_t d_first = 0;
};

//! Turns soft symbols into bits, where there is no convolutional code.
class Slicer final : public Stage<float, uint8_t>
{
public:
    explicit Slicer(std::optional<double> symbol_rate) : d_timebase(symbol_rate) {}

    void push(const float* symbols,
              size_t count,
              const Marks& marks,
              Marked<uint8_t>& out) override;

private:
    Timebase d_timebase;
    int64_t d_received = 0;
};

//! Turns NRZ-M or NRZ-S into NRZ-L.
class NrzDecoder final : public Stage<uint8_t, uint8_t>
{
public:
    explicit NrzDecoder(Differential differential) : d_differential(differential) {}

    void push(const uint8_t* levels,
              size_t count,
              const Marks& marks,
              Marked<uint8_t>& out) override;

private:
    Differential d_differential;
    uint8_t d_previous = 0;
};

} // namespace gr::deepspace
