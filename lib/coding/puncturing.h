// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/viterbi_kernel.h"
#include "pipeline/timebase.h"

namespace gr::deepspace {

//! Returns for each symbol of the rate-1/2 code, over one period of the pattern, whether
//! it is sent. Throws ArgumentError.
std::vector<bool> puncturing_pattern(const Convolution& code);

/*!
 * A Viterbi decoder for the punctured rates, which finds the pattern's phase by itself.
 * It decodes overlapping windows, and tries the other phases whenever its own fits badly.
 */
class PuncturedDecoder final : public Stage<float, uint8_t>
{
public:
    //! Throws ArgumentError.
    PuncturedDecoder(const Convolution& code, std::optional<double> symbol_rate);

    void push(const float* symbols,
              size_t count,
              const Marks& marks,
              Marked<uint8_t>& out) override;
    void flush(Marked<uint8_t>& out) override;
    double ratio() const override { return 1 / d_step; }
    int64_t owed() const override;

private:
    //! This many segments hold whole periods of every pattern.
    static constexpr int window_segments = 21;
    static constexpr int margin_segments = 2;

    struct Window {
        //! The position of its first symbol, at which a period begins.
        int64_t first = 0;
        std::vector<uint8_t> bits;
        //! For each segment, the sum of the symbols that disagree with the best path.
        std::array<float, window_segments> misfits{};
        float misfit = 0;
    };

    int64_t end() const { return d_begin + static_cast<int64_t>(d_symbols.size()); }
    int64_t symbols_in(int segments) const;
    Window decode(int64_t first, float scale);
    float scale_at(int64_t first) const;
    void advance(Marked<uint8_t>& out);
    void change_phase(const Window& before,
                      const Window& after,
                      float scale,
                      Marked<uint8_t>& out);
    void send(const Window& window, int from, int to, Marked<uint8_t>& out);

    const Convolution d_code;
    //! The symbols for each bit.
    const double d_step;
    //! For each symbol of the rate-1/2 code in a window and its margins, its place after
    //! the window's first, if it is sent.
    std::vector<std::optional<int>> d_places;
    Timebase d_timebase;
    std::vector<float> d_symbols;
    //! The positions of the first of d_symbols, and of the next window.
    int64_t d_begin = 0;
    int64_t d_next = 0;
    //! A window waits for the next, in which a change of phase may show.
    std::optional<Window> d_held;
    int d_held_from = 0;
    //! The misfit of the best wrong phase, when they were last tried.
    float d_wrong_misfit = 0;
    std::vector<float> d_restored;
    std::vector<viterbi::Survivors> d_survivors;
};

} // namespace gr::deepspace
