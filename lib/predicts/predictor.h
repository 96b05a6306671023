// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/downconversion.h"
#include <gnuradio/deepspace/predicts.h>

namespace gr::deepspace {

//! Turns predicts into one polynomial for each second.
class Predictor
{
public:
    //! Throws ArgumentError if the knots and the pieces do not match.
    explicit Predictor(Predicts predicts);

    //! Seconds from \p time to the table's end. Throws ArgumentError outside the table.
    double left_after(const Time& time);

    /*!
     * With zero phase on \p second, and the table's frequency at its start, middle and
     * end, as the RSR fits it (0159-Science, section 2.4).
     */
    Downconversion during(const Time& second, double lo);
    //! Throws ArgumentError, with the likely cause, if the predicts cannot be for this
    //! tuning.
    void check_against(double tuning, const Time& time, double rate, double offset = 0);
    double base() const { return d_predicts.base; }

private:
    void cover(const Time& time);
    double offset_at(double seconds) const;

    Predicts d_predicts;
};

} // namespace gr::deepspace
