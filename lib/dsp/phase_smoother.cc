// SPDX-License-Identifier: GPL-3.0-or-later

#include "dsp/phase_smoother.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::deepspace {
namespace {

using Vector = std::array<double, 3>;
using Matrix = std::array<Vector, 3>;
//! An equation in the two random steps and the state, and then its right side.
using Equation = std::array<double, 6>;

double dot(const Vector& a, const Vector& b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Vector times(const Matrix& matrix, const Vector& vector)
{
    return { dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector) };
}

//! A Givens rotation, which clears a column of one equation into the other.
void rotate(Equation& kept, Equation& cleared, size_t column)
{
    if (cleared[column] == 0) {
        return;
    }
    const double scale =
        1 / std::sqrt(kept[column] * kept[column] + cleared[column] * cleared[column]);
    const double cosine = kept[column] * scale;
    const double sine = cleared[column] * scale;
    for (size_t k = column; k < kept.size(); ++k) {
        const double sum = cosine * kept[k] + sine * cleared[k];
        cleared[k] = cosine * cleared[k] - sine * kept[k];
        kept[k] = sum;
    }
    cleared[column] = 0;
}

//! The way from one time to the next.
struct Transition {
    //! The earlier state is \p back times the later one, less the effect of each random
    //! step.
    Matrix back;
    std::array<Vector, 2> effects;

    Transition(const PhaseSeries& series, Wander wander, size_t later, double least)
    {
        const double dt = series.times[later] - series.times[later - 1];
        const double jump = std::sqrt(wander.of_phase * dt + series.steps[later] + least);
        const double bend = std::sqrt(wander.of_drift * dt);
        back = { Vector{ 1, -dt, dt * dt / 2 }, Vector{ 0, 1, -dt }, Vector{ 0, 0, 1 } };
        effects = { Vector{ jump, 0, 0 },
                    times(back, { bend * dt * dt / 6, bend * dt / 2, bend }) };
    }
};

//! Returns the equations that give the random steps from the later state.
std::array<Equation, 2> advance(std::array<Equation, 3>& state, const Transition& way)
{
    std::array<Equation, 2> steps{ Equation{ 1 }, Equation{ 0, 1 } };
    for (Equation& row : state) {
        const Vector old{ row[2], row[3], row[4] };
        row[0] = -dot(old, way.effects[0]);
        row[1] = -dot(old, way.effects[1]);
        for (size_t k = 0; k < 3; ++k) {
            row[2 + k] = dot(old, { way.back[0][k], way.back[1][k], way.back[2][k] });
        }
    }
    // From the last row up, the state's equations stay triangular.
    for (size_t row = 3; row-- > 0;) {
        rotate(steps[0], state[row], 0);
        rotate(steps[1], state[row], 1);
    }
    return steps;
}

struct Belief {
    Vector mean{};
    Matrix covariance{};
    //! With the phase at the next mark.
    Vector cross{};

    explicit Belief(const std::array<Equation, 3>& state)
    {
        Matrix inverse{};
        for (size_t row = 3; row-- > 0;) {
            inverse[row][row] = 1;
            for (size_t k = 0; k < 3; ++k) {
                for (size_t later = row + 1; later < 3; ++later) {
                    inverse[row][k] -= state[row][2 + later] * inverse[later][k];
                }
                inverse[row][k] /= state[row][2 + row];
            }
        }
        mean = times(inverse, { state[0][5], state[1][5], state[2][5] });
        for (size_t row = 0; row < 3; ++row) {
            covariance[row] = times(inverse, inverse[row]);
        }
    }

    //! Returns the mean and the variance of the phase's random step, whose prior is 1.
    std::pair<double, double> go_back(std::array<Equation, 2> steps,
                                      const Transition& way)
    {
        // Each step is then steps[5] - steps[2..4]·state + steps[0..1]·(two new noises).
        const double first = 1 / steps[0][0];
        const double second = 1 / steps[1][1];
        const double link = -steps[0][1] * first * second;
        for (size_t k = 2; k < 6; ++k) {
            steps[0][k] = steps[0][k] * first + steps[1][k] * link;
            steps[1][k] *= second;
        }
        const Vector gain{ steps[0][2], steps[0][3], steps[0][4] };
        const std::pair step{ steps[0][5] - dot(gain, mean),
                              first * first + link * link +
                                  dot(gain, times(covariance, gain)) };
        Matrix map = way.back;
        Matrix noise{};
        Vector shift{};
        for (size_t row = 0; row < 3; ++row) {
            const double jump = way.effects[0][row];
            const double bend = way.effects[1][row];
            for (size_t k = 0; k < 3; ++k) {
                map[row][k] += jump * steps[0][2 + k] + bend * steps[1][2 + k];
            }
            shift[row] = jump * steps[0][5] + bend * steps[1][5];
            noise[row] = { jump * first, jump * link + bend * second, 0 };
        }
        const Matrix old = covariance;
        mean = times(map, mean);
        cross = times(map, cross);
        for (size_t row = 0; row < 3; ++row) {
            mean[row] -= shift[row];
            const Vector carried = times(map, times(old, map[row]));
            for (size_t k = 0; k < 3; ++k) {
                covariance[row][k] = carried[k] + dot(noise[row], noise[k]);
            }
        }
        return step;
    }
};

//! A Kalman filter for each of several wanders, side by side so that they are vectorised.
class Filters
{
public:
    static constexpr size_t lanes = 8;
    using Lanes = std::array<double, lanes>;

    Filters(const Wander* wanders, size_t count, double value, double variance, double dt)
    {
        for (size_t n = 0; n < lanes; ++n) {
            const Wander wander = wanders[std::min(n, count - 1)];
            _of_phase[n] = wander.of_phase;
            _of_drift[n] = wander.of_drift;
            _x[n] = value;
            // Wide enough to say nothing, and no wider, since that would cost precision.
            _xx[n] = 1e6 * (variance + wander.of_phase * dt +
                            wander.of_drift * std::pow(dt, 5));
            _ff[n] = _xx[n] / (dt * dt);
            _dd[n] = _ff[n] / (dt * dt);
        }
        _product.fill(1);
    }

    void advance(double dt, double step)
    {
        const double half = dt * dt / 2;
        const double sixth = half / 3;
        for (size_t n = 0; n < lanes; ++n) {
            const double bend = _of_drift[n] * dt;
            const double with_x = _xx[n] + dt * _xf[n] + half * _xd[n];
            const double with_f = _xf[n] + dt * _ff[n] + half * _fd[n];
            const double with_d = _xd[n] + dt * _fd[n] + half * _dd[n];
            const double fd = _fd[n] + dt * _dd[n];
            _xx[n] = with_x + dt * with_f + half * with_d + _of_phase[n] * dt + step +
                     bend * sixth * sixth;
            _xf[n] = with_f + dt * with_d + bend * sixth * dt / 2;
            _xd[n] = with_d + bend * sixth;
            _ff[n] += dt * (_fd[n] + fd) + bend * half / 2;
            _fd[n] = fd + bend * dt / 2;
            _dd[n] += bend;
            _x[n] += dt * _f[n] + half * _d[n];
            _f[n] += dt * _d[n];
        }
    }

    void measure_phase(double value, double variance)
    {
        measure({ _x, _f, _d, _xx, _xf, _xd, _ff, _fd, _dd }, value, variance);
    }

    void measure_frequency(double value, double variance)
    {
        measure({ _f, _x, _d, _ff, _xf, _fd, _xx, _xd, _dd }, value, variance);
    }

    void forget()
    {
        _sum.fill(0);
        _product.fill(1);
    }

    const Lanes& totals()
    {
        for (size_t n = 0; n < lanes; ++n) {
            _sum[n] += std::log(_product[n]);
        }
        _product.fill(1);
        return _sum;
    }

private:
    //! The measured state is a, and the others are b and c.
    struct Roles {
        Lanes &a, &b, &c, &aa, &ab, &ac, &bb, &bc, &cc;
    };

    void measure(const Roles& s, double value, double variance)
    {
        const double weight = 1 / variance;
        for (size_t n = 0; n < lanes; ++n) {
            const double spread = s.aa[n] + variance;
            const double inverse = 1 / spread;
            const double error = value - s.a[n];
            _sum[n] += error * error * inverse;
            _product[n] *= spread * weight;
            s.a[n] += s.aa[n] * inverse * error;
            s.b[n] += s.ab[n] * inverse * error;
            s.c[n] += s.ac[n] * inverse * error;
            s.bb[n] -= s.ab[n] * s.ab[n] * inverse;
            s.bc[n] -= s.ab[n] * s.ac[n] * inverse;
            s.cc[n] -= s.ac[n] * s.ac[n] * inverse;
            s.aa[n] *= variance * inverse;
            s.ab[n] *= variance * inverse;
            s.ac[n] *= variance * inverse;
        }
    }

    Lanes _of_phase{}, _of_drift{}, _x{}, _f{}, _d{};
    Lanes _xx{}, _xf{}, _xd{}, _ff{}, _fd{}, _dd{};
    Lanes _sum{}, _product{};
};

Filters::Lanes
filter_totals(const PhaseSeries& series, const Wander* wanders, size_t count)
{
    const double* const end = series.weights + series.size;
    const auto first = static_cast<size_t>(
        std::find_if(series.weights, end, [](double w) { return w > 0; }) -
        series.weights);
    if (first + 1 >= series.size) {
        return {};
    }
    const double dt = (series.times[series.size - 1] - series.times[0]) /
                      static_cast<double>(series.size - 1);
    const double variance = (series.is_frequency ? dt * dt : 1) / series.weights[first];
    // Values are counted from the first, which the prior then need not reach.
    Filters filters(wanders, count, 0, variance, dt);
    size_t measured = 0;
    for (size_t k = first; k < series.size; ++k) {
        if (k > first) {
            filters.advance(series.times[k] - series.times[k - 1], series.steps[k]);
        }
        if (series.weights[k] <= 0) {
            continue;
        }
        const double value = series.values[k] - series.values[first];
        if (series.is_frequency) {
            filters.measure_frequency(value, 1 / series.weights[k]);
        } else {
            filters.measure_phase(value, 1 / series.weights[k]);
        }
        // The first values only find the state.
        if (++measured <= 3) {
            filters.forget();
        } else if (measured % 16 == 0) {
            filters.totals();
        }
    }
    return filters.totals();
}

} // namespace

std::vector<double> wander_likelihoods(const PhaseSeries& series,
                                       const std::vector<Wander>& wanders)
{
    std::vector<double> likelihoods(wanders.size());
    for (size_t at = 0; at < wanders.size(); at += Filters::lanes) {
        const size_t count = std::min(Filters::lanes, wanders.size() - at);
        const Filters::Lanes totals = filter_totals(series, &wanders[at], count);
        for (size_t n = 0; n < count; ++n) {
            likelihoods[at + n] = std::isfinite(totals[n]) ? -totals[n] / 2 : -1e300;
        }
    }
    return likelihoods;
}

SmoothedPhase
smooth_phase(const PhaseSeries& series, Wander wander, const std::vector<size_t>& marks)
{
    const size_t size = series.size;
    // A step that is far too small to matter still shows how large a step would fit.
    const double least =
        series.is_frequency
            ? 0
            : 1e-5 / static_cast<double>(size) /
                  *std::max_element(series.weights, series.weights + size);
    const double vague = 1e-8;
    std::array<Equation, 3> state{ Equation{ 0, 0, series.is_frequency ? 1 : vague },
                                   Equation{ 0, 0, 0, vague },
                                   Equation{ 0, 0, 0, 0, vague } };
    std::vector<std::array<Equation, 2>> steps(size);
    for (size_t k = 0; k < size; ++k) {
        if (k > 0) {
            steps[k] = advance(state, Transition(series, wander, k, least));
        }
        Equation measured{};
        measured[series.is_frequency ? 3 : 2] = std::sqrt(series.weights[k]);
        measured[5] = std::sqrt(series.weights[k]) * series.values[k];
        rotate(state[0], measured, 2);
        rotate(state[1], measured, 3);
        rotate(state[2], measured, 4);
    }

    const std::vector<double> zeros(size);
    const std::vector<double> of_marks(marks.size());
    SmoothedPhase out{ zeros, zeros, zeros, zeros, of_marks, of_marks };
    out.step_variances[0] = HUGE_VAL;
    Belief belief(state);
    size_t mark = marks.size();
    for (size_t k = size; k-- > 0;) {
        out.phases[k] = belief.mean[0];
        out.frequencies[k] = belief.mean[1];
        for (; mark > 0 && marks[mark - 1] == k; --mark) {
            out.variances[mark - 1] = belief.covariance[0][0];
            if (mark < marks.size()) {
                out.change_variances[mark - 1] =
                    belief.covariance[0][0] + out.variances[mark] - 2 * belief.cross[0];
            }
            belief.cross = belief.covariance[0];
        }
        if (k > 0) {
            const Transition way(series, wander, k, least);
            const auto [mean, variance] = belief.go_back(steps[k], way);
            // These take the prior out again.
            const double known = std::max(1 - variance, 1e-13);
            const double jump = way.effects[0][0];
            out.steps[k] = jump * mean / known;
            out.step_variances[k] = std::max(jump * jump / known - series.steps[k], 0.0);
        }
    }
    return out;
}

} // namespace gr::deepspace
