// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"
#include "modem/status.h"
#include "pipeline/timebase.h"

namespace gr::deepspace {

/*!
 * Runs a demodulator for each symbol rate that a link lists, and passes on the symbols of
 * the one whose rate is in use.
 *
 * Lock does not tell that, since a clock at twice the rate locks too. But the right one's
 * symbols lie closest to two levels: a faster clock has more noise, and a slower one
 * mixes neighbours. So their kurtosis is compared, cell by cell, and a rival takes over
 * from the cell at which its lead began.
 */
class RateChoice final : public Stage<Sample, float>
{
public:
    using Make = std::function<StagePtr<Sample, float>(double, const StatusListener&)>;

    //! \p make returns a demodulator for a symbol rate. A cell has \p cell_symbols at the
    //! slowest rate.
    RateChoice(const std::vector<double>& rates,
               double cell_symbols,
               const Make& make,
               StatusListener report);

    void push(const Sample* samples,
              size_t count,
              const Marks& marks,
              Marked<float>& out) override;
    void flush(Marked<float>& out) override;
    double ratio() const override { return d_candidates[d_chosen].demodulator->ratio(); }
    int64_t owed() const override;
    void set_loops(const Loops& loops) override;

private:
    struct Cell {
        size_t symbols = 0;
        double locked = 0;
        double square = 0;
        double fourth = 0;
        std::vector<Status> statuses;

        double cost() const;
    };

    struct Candidate {
        StagePtr<Sample, float> demodulator;
        //! What the demodulator has just made.
        Marked<float> made;
        std::vector<Status> reports;

        //! The symbols and the cells that wait. The last cell is still being filled.
        std::deque<float> symbols;
        std::deque<Cell> cells{ 1 };
        double seconds_in_cell = 0;
        Timebase timebase;
        //! How many symbols came before those that wait.
        int64_t passed = 0;
        //! Its lead over the chosen one, and the cells for which that has lasted.
        double lead = 0;
        size_t leading = 0;
    };

    void gather(Candidate& candidate) const;
    void weigh(Marked<float>& out);
    void change_to(size_t rival, Marked<float>& out);
    void release(size_t cells, Marked<float>& out);

    const double d_cell_seconds;
    const StatusListener d_report;
    std::vector<Candidate> d_candidates;
    size_t d_chosen = 0;
    //! How many of the waiting cells have been compared.
    size_t d_weighed = 0;
};

} // namespace gr::deepspace
