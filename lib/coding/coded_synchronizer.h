// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/block_code.h"
#include "coding/marker_correlator.h"
#include "core/worker_pool.h"
#include "pipeline/timebase.h"

#include <map>

namespace gr::deepspace {

/*!
 * Soft symbols to decoded codewords, for the turbo and LDPC codes.
 *
 * Their markers are too noisy to prove anything, and their decoders prove everything. So
 * a codeblock is decoded as soon as it is whole, if it follows a likely marker or a
 * codeblock that decoded, and no frame waits for a later one. Codeblocks that are already
 * waiting are decoded on two cores.
 *
 * Each codeword has marks with its time, the symbol rate, and a gap if it does not follow
 * on from the last.
 */
class CodedSynchronizer final : public Stage<float, Frame>
{
public:
    //! Throws ArgumentError.
    CodedSynchronizer(const Framing& framing,
                      const OuterCode& outer,
                      std::optional<double> symbol_rate);

    void push(const float* symbols,
              size_t count,
              const Marks& marks,
              Marked<Frame>& out) override;
    void flush(Marked<Frame>& out) override;

private:
    struct Attempt {
        //! The marker's correlation, in standard deviations of that of noise.
        float score = 0;
        bool inverted = false;
        std::vector<Frame> words;

        bool is_decoded() const;
    };

    bool is_complete(int64_t position) const;
    Attempt attempt(int64_t position, bool is_on_grid);
    void decode(int64_t position, Attempt& attempt, size_t word, size_t worker);

    bool follow(Marked<Frame>& out);
    bool search(Marked<Frame>& out);
    void accept(
        int64_t position, Attempt attempt, LockState lock, int slip, Marked<Frame>& out);
    void
    send(int64_t position, Attempt attempt, LockState lock, int slip, Marked<Frame>& out);

    const Framing d_framing;
    const OuterCode d_outer;
    const int64_t d_period;
    //! The score that a marker needs where none is due.
    const float d_threshold;
    SoftCorrelator d_symbols;
    Timebase d_timebase;
    //! The randomiser's sequence, as 1 and -1.
    std::vector<float> d_signs;
    std::array<std::unique_ptr<BlockCode>, WorkerPool::workers> d_codes;
    std::array<std::vector<float>, WorkerPool::workers> d_scratch;
    WorkerPool d_pool{ WorkerPool::Pieces::long_ones };
    //! Codeblocks that were decoded before their turn.
    std::map<int64_t, Attempt> d_ahead;

    //! Where a marker is due; or, with d_has_failed, where one was whose codeblock did
    //! not decode.
    std::optional<int64_t> d_due;
    bool d_has_failed = false;
    bool d_inverted = false;
    //! How many more markers may be missed before none is due.
    int d_spare_misses = 0;
    //! The position from which the search goes on, and the first at which a codeblock may
    //! still be sent.
    int64_t d_resume = 0;
    int64_t d_settled = 0;
    std::optional<int64_t> d_last_sent;
    bool d_is_ending = false;
};

} // namespace gr::deepspace
