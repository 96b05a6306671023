// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/viterbi_search.h"
#include "pipeline/timebase.h"

namespace gr::deepspace {

//! A Viterbi decoder. It takes soft symbols of any scale and either pairing, and gives
//! one bit for every two.
class ViterbiDecoder final : public Stage<float, uint8_t>
{
public:
    ViterbiDecoder(const Convolution& code, std::optional<double> symbol_rate);

    void push(const float* symbols,
              size_t count,
              const Marks& marks,
              Marked<uint8_t>& out) override;
    void flush(Marked<uint8_t>& out) override;
    double ratio() const override { return 0.5; }
    int64_t owed() const override
    {
        return (d_received - d_origin) / 2 - d_sent * viterbi::segment_bits;
    }

private:
    using Path = ViterbiSearch::Path;

    void release(bool all, Marked<uint8_t>& out);
    void change_pairing(int64_t boundary, Marked<uint8_t>& out);
    void send(const Path& path, int64_t from, int64_t to, Marked<uint8_t>& out);
    void retire(int64_t end);

    Convolution d_code;
    ViterbiSearch d_search;
    Timebase d_timebase;
    //! Symbols that do not yet fill a segment.
    std::vector<float> d_waiting;
    Path d_path;
    int d_pairing = 0;
    //! The symbols received in all, and those received before the first segment.
    int64_t d_received = 0;
    int64_t d_origin = 0;
    //! The segments that have been output.
    int64_t d_sent = 0;
};

} // namespace gr::deepspace
