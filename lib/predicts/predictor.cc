// SPDX-License-Identifier: GPL-3.0-or-later

#include "predicts/predictor.h"
#include "core/calendar.h"
#include "core/rate.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>

namespace gr::deepspace {
namespace {

//! Behind a filter, a stream begins before the recording's first sample.
constexpr double most_lead_seconds = 0.1;

//! Tables are in POSIX time, where a leap second is the second after it.
double seconds_between(const Time& from, const Time& to)
{
    return Time{ to.seconds, to.fraction } - from;
}

} // namespace

Predictor::Predictor(Predicts predicts) : d_predicts(std::move(predicts))
{
    const std::vector<double>& knots = d_predicts.knots;
    if (d_predicts.around && knots.empty()) {
        return;
    }
    if (d_predicts.pieces.empty() || knots.size() != d_predicts.pieces.size() + 1 ||
        std::adjacent_find(knots.begin(), knots.end(), std::greater_equal()) !=
            knots.end()) {
        throw ArgumentError(fmt::format(
            "{}: predicts need times that ascend, and a polynomial between each two",
            d_predicts.name));
    }
}

void Predictor::cover(const Time& time)
{
    const double seconds = seconds_between(d_predicts.origin, time);
    const std::vector<double>& knots = d_predicts.knots;
    if (d_predicts.around &&
        (knots.empty() || seconds < knots.front() || seconds + 2 > knots.back())) {
        Predicts next = d_predicts.around(time);
        next.around = d_predicts.around;
        d_predicts = std::move(next);
    }
}

void Predictor::check_against(double tuning, const Time& time, double rate, double offset)
{
    const double predicted = during(whole_second(time), 0).frequency_at(time) + offset;
    // A recorder that was not told the tuning stores 0.
    if (tuning == 0 ||
        !(std::abs(predicted - tuning) > std::max(rate, std::abs(tuning) / 1000))) {
        return;
    }
    std::string cause = std::abs(predicted) < std::abs(tuning) / 1000
                            ? "if the table holds offsets, give `rest_frequency`"
                            : "check the rest frequency, the band and the table's column";
    for (const auto& [unit, size] :
         { std::pair("kHz", 1e3), { "MHz", 1e6 }, { "GHz", 1e9 } }) {
        if (std::abs(predicted * size / tuning - 1) < 0.01) {
            cause = fmt::format(
                "the frequency seems to be in {0}; name that unit in a table's "
                "heading, or after the rest frequency, as in 437.8{0}",
                unit);
        }
    }
    throw ArgumentError(fmt::format(
        "{}: the predicts give {:.3f} Hz at {}, but the stream is tuned to {:.3f} Hz; {}",
        d_predicts.name,
        predicted,
        to_string(time),
        tuning,
        cause));
}

double Predictor::left_after(const Time& time)
{
    cover(time);
    const std::vector<double>& knots = d_predicts.knots;
    if (!d_predicts.dated) {
        const double middle = std::min((knots.front() + knots.back()) / 2,
                                       knots.front() + seconds_per_day / 2.0);
        d_predicts.origin = { midnight_before(time.seconds - to_count(middle) +
                                              seconds_per_day / 2) };
        d_predicts.dated = true;
    }
    const double seconds = seconds_between(d_predicts.origin, time);
    if (seconds < knots.front() - most_lead_seconds ||
        seconds > knots.back() + time_tolerance) {
        throw ArgumentError(fmt::format(
            "{}: the stream's time {} is outside the table, which runs from {} to {}",
            d_predicts.name,
            to_string(time),
            to_string(d_predicts.origin + knots.front()),
            to_string(d_predicts.origin + knots.back())));
    }
    return knots.back() - seconds;
}

//! The first and the last piece also serve the rest of the seconds in which they end.
double Predictor::offset_at(double seconds) const
{
    const std::vector<double>& knots = d_predicts.knots;
    const size_t piece =
        std::upper_bound(knots.begin() + 1, knots.end() - 1, seconds) - knots.begin() - 1;
    const double share = (seconds - knots[piece]) / (knots[piece + 1] - knots[piece]);
    double offset = 0;
    for (auto term = d_predicts.pieces[piece].rbegin();
         term != d_predicts.pieces[piece].rend();
         ++term) {
        offset = offset * share + *term;
    }
    return offset;
}

Downconversion Predictor::during(const Time& second, double lo)
{
    cover(second);
    const double start = seconds_between(d_predicts.origin, second);
    const double first = offset_at(start);
    const double middle = offset_at(start + 0.5) - first;
    const double last = offset_at(start + 1) - first;
    return { second,
             lo,
             0,
             { 0,
               (d_predicts.base - lo) + first,
               (4 * middle - last) / 2,
               (2 * last - 4 * middle) / 3 } };
}

} // namespace gr::deepspace
