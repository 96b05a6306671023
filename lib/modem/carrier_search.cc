// SPDX-License-Identifier: GPL-3.0-or-later

#include "modem/carrier_search.h"
#include "core/mix.h"
#include "core/rate.h"
#include "modem/limits.h"
#include "modem/spectrum.h"

#include <algorithm>

namespace gr::deepspace {
namespace {

// Thresholds on a line's power over the noise around it. A carrier must be strong enough
// that a mirrored line would show too, unless there is no longer window to wait for.
constexpr double detection = 36;
constexpr double last_detection = 24;
constexpr double hint = 10;
constexpr size_t floor_bins = 128;
constexpr size_t most_lines = 8;
//! A line wins over a stronger one only with so many times its score. A harmonic that the
//! sampling has folded may lie between the same sidebands as the carrier.
constexpr double clearly = 1.3;
//! A Hann window tells two lines apart from so many bins.
constexpr double least_bins_apart = 2;
constexpr double longest_seconds = 2;
//! The longest window, in symbols. It shows a carrier with a hundredth of the power of
//! data that can be decoded.
constexpr double longest_symbols = 16384;
//! A window of fewer symbols does not lift a carrier out of NRZ data.
constexpr double least_symbols = 512;
//! The fastest drift that is searched, in Hz/s, unless the loop is wide; and the most
//! samples to transform in trying drifts for one window.
constexpr double usual_drift = 50;
constexpr double drift_effort = 1 << 22;

//! A line that phase noise has spread is looked for in sums of so many bins. It must have
//! so many times their noise.
constexpr size_t broad_bins = 32;
constexpr double broad_detection = 4;

struct BroadLine {
    double bin;
    //! Its width in bins, its power in all of them, and the noise in one.
    double width;
    double power;
    double floor;
};

struct Peak {
    double bin;
    double power;
    double strength;
};

class Spectrum
{
public:
    explicit Spectrum(const std::vector<Sample>& bins) : d_powers(bins.size())
    {
        std::transform(bins.begin(),
                       bins.end(),
                       d_powers.begin(),
                       [](std::complex<double> bin) { return std::norm(bin); });
        for (auto first = d_powers.begin(); first != d_powers.end();
             first += floor_bins) {
            d_floors.push_back(noise_floor({ first, first + floor_bins }));
        }
        d_floor = noise_floor(d_floors) * M_LN2;
    }

    //! Returns the peaks of the spectrum, the most prominent first.
    std::vector<Peak> peaks() const
    {
        std::vector<Peak> found;
        for (size_t bin = 0; bin < d_powers.size(); ++bin) {
            const double own = d_powers[bin];
            if (own > hint * floor_at(bin) && own > power(bin - 1) &&
                own >= power(bin + 1)) {
                const double floor = std::max({ floor_at(bin - floor_bins / 2),
                                                floor_at(bin + floor_bins / 2),
                                                d_floor });
                found.push_back({ static_cast<double>(bin) +
                                      peak_offset(power(bin - 1), own, power(bin + 1)),
                                  own,
                                  own / floor });
            }
        }
        const auto count = static_cast<double>(d_powers.size());
        std::sort(found.begin(), found.end(), [&](const Peak& a, const Peak& b) {
            return prominence(a.power, a.bin / count) >
                   prominence(b.power, b.bin / count);
        });
        return found;
    }

    //! Returns the power on both sides of this bin that is symmetric about it, as that of
    //! a phase-modulated signal is.
    double sideband_power(double centre) const
    {
        const auto twice = static_cast<size_t>(to_count(2 * centre));
        const auto excess = [&](size_t bin) {
            return std::max(power(bin) - 4 * d_floor, 0.0);
        };
        double sum = 0;
        for (size_t side = 4; side < d_powers.size() / 2; ++side) {
            sum +=
                2 * std::min(excess(twice / 2 + side), excess(twice - twice / 2 - side));
        }
        return sum;
    }

    //! Returns the broad line that stands highest among the bins that are allowed.
    template <typename Allows>
    std::optional<BroadLine> broad_line(const Allows& allows) const
    {
        std::optional<BroadLine> best;
        double highest = broad_detection;
        for (size_t first = 0; first < d_powers.size(); first += broad_bins / 2) {
            const size_t middle = first + broad_bins / 2;
            const double floor = std::max({ floor_at(middle - floor_bins),
                                            floor_at(middle + floor_bins),
                                            d_floor });
            const double height = sum_from(first, broad_bins) / broad_bins / floor;
            if (height > highest) {
                const BroadLine line = line_around(middle, floor);
                if (line.width > broad_bins / 8.0 && allows(line.bin)) {
                    best = line;
                    highest = height;
                }
            }
        }
        return best;
    }

    //! Whether a peak has a like one opposite it, on the other side of this bin.
    bool is_mirrored(const Peak& peak, double centre) const
    {
        const auto bin = static_cast<size_t>(to_count(2 * centre - peak.bin));
        const double twin = std::max({ power(bin - 1), power(bin), power(bin + 1) });
        return twin > peak.power / 4 && twin < 4 * peak.power;
    }

    double floor() const { return d_floor; }

private:
    double power(size_t bin) const { return d_powers[bin & (d_powers.size() - 1)]; }
    double sum_from(size_t first, size_t count) const
    {
        double sum = 0;
        for (size_t bin = first; bin != first + count; ++bin) {
            sum += power(bin);
        }
        return sum;
    }
    BroadLine line_around(size_t middle, double floor) const
    {
        double sum = 0;
        double squares = 0;
        double moment = 0;
        for (size_t at = 0; at < 2 * broad_bins; ++at) {
            const double excess = power(middle - broad_bins + at) - floor;
            sum += excess;
            squares += excess * excess;
            moment += excess * (static_cast<double>(at) - broad_bins);
        }
        return {
            static_cast<double>(middle) + moment / sum, sum * sum / squares, sum, floor
        };
    }
    double floor_at(size_t bin) const
    {
        return d_floors[(bin & (d_powers.size() - 1)) / floor_bins];
    }

    std::vector<double> d_powers;
    std::vector<double> d_floors;
    double d_floor;
};

//! Returns the samples with a drift removed. It is in cycles per sample squared, about
//! the middle of the window.
std::vector<Sample> dechirped(const Sample* samples, size_t size, double drift)
{
    const double middle = static_cast<double>(size) / 2;
    std::vector<Sample> turned(samples, samples + size);
    if (drift != 0) {
        mix(samples,
            size,
            { drift * middle * middle / 2, -drift * middle, drift / 2, 0 },
            turned.data());
    }
    return turned;
}

//! Returns the mean under a Hann window.
Sample weighted_mean(const Sample* samples, size_t size)
{
    return windowed_transform(samples, size).front() * (2 / static_cast<float>(size));
}

//! Starts a tracker from a piece of the window that is short enough to have one phase.
CarrierTracker started_on(const BroadLine& line,
                          const Spectrum& spectrum,
                          const std::vector<Sample>& window,
                          double drift,
                          CarrierTracker tracker)
{
    const auto count = static_cast<double>(window.size());
    const int64_t half = std::max<int64_t>(to_count(count / line.width / 8), 1);
    const int64_t first = to_count(count / 2) - half;
    const std::vector<Sample> piece(window.begin() + first,
                                    window.begin() + first + 2 * half);
    const double frequency = std::remainder(line.bin / count, 1.0);
    const auto middle = static_cast<double>(half);
    tracker.start({ middle,
                    std::arg(correlate(piece, frequency, middle)) / (2 * M_PI),
                    frequency,
                    drift,
                    2 * std::sqrt(line.power / 1.5) / count,
                    line.power / std::sqrt(line.floor * spectrum.floor()) / count,
                    2 * middle,
                    line.width / count },
                  piece);
    tracker.shift(static_cast<double>(first));
    return tracker;
}

const BinarySignal& checked(const BinarySignal& signal, const Loops& loops, double rate)
{
    require_fit(signal, rate);
    require_loops(signal, loops, rate);
    return signal;
}

} // namespace

CarrierSearch::CarrierSearch(const BinarySignal& signal, const Loops& loops, double rate)
    : d_fastest_drift(
          std::max(usual_drift, std::pow(loops.carrier_bandwidth.value_or(0), 2) / 10) /
          (rate * rate)),
      d_has_data(signal.symbol_rate.has_value()),
      d_band(carrier_band(signal, rate)),
      d_idle(checked(signal, loops, rate), loops, rate)
{
    // A shorter window would tell the frequency too roughly for the loop to pull in.
    size_t window = std::min(
        power_of_two_from(std::max(1 / d_idle.widest_bandwidth(), 4.0 * floor_bins)),
        most_window);
    const double symbol = 1 / signal.symbol_rate.value_or(1);
    const bool buried =
        d_has_data && signal.path == DataPath::in_quadrature && !signal.biphase;
    const double seconds = std::clamp(
        longest_seconds, buried ? least_symbols * symbol : 0, longest_symbols * symbol);
    const size_t longest =
        std::clamp(power_of_two_from(seconds * rate), window, most_window);
    for (; window < longest; window *= 4) {
        d_windows.push_back(window);
    }
    d_windows.push_back(longest);
}

void CarrierSearch::pass_over(double frequency)
{
    if (std::count(d_passed_over.begin(), d_passed_over.end(), frequency) == 0) {
        d_passed_over.push_back(frequency);
    }
}

bool CarrierSearch::may_take(double bin, size_t size) const
{
    const double frequency = std::remainder(bin / static_cast<double>(size), 1.0);
    return d_band.holds(frequency) && std::abs(frequency) >= d_notch &&
           !is_passed_over(bin, size);
}

bool CarrierSearch::is_passed_over(double bin, size_t size) const
{
    const auto count = static_cast<double>(size);
    return std::any_of(d_passed_over.begin(), d_passed_over.end(), [=](double frequency) {
        return std::abs(std::remainder(bin - frequency * count, count)) < 3;
    });
}

double CarrierSearch::likeliest_drift(const Sample* samples, size_t size) const
{
    const auto count = static_cast<double>(size);
    // Half a step smears a line over one bin.
    const double step = 2 / (count * count);
    const auto reach =
        static_cast<int64_t>(std::min(d_fastest_drift / step, drift_effort / count / 2));
    double best = 0;
    double highest = 0;
    for (int64_t trial = -reach; trial <= reach && reach > 0; ++trial) {
        std::vector<Sample> bins =
            dechirped(samples, size, static_cast<double>(trial) * step);
        transform(bins);
        for (size_t bin = 0; bin < size; ++bin) {
            const double power = std::norm(std::complex<double>(bins[bin]));
            if (power > highest && may_take(static_cast<double>(bin), size)) {
                highest = power;
                best = static_cast<double>(trial) * step;
            }
        }
    }
    return best;
}

std::vector<CarrierTracker>
CarrierSearch::find(const Sample* samples, size_t size, bool last, const SpikeView& view)
{
    const auto count = static_cast<int64_t>(size);
    const bool has_line = view.spike.is_within(view.origin, view.origin + count);
    std::vector<Sample> cleaned(samples, samples + (has_line ? count : 0));
    view.spike.subtract(cleaned.data(), has_line ? count : 0, view.origin);
    d_notch = has_line ? view.spike.width() : 0;
    std::vector<Tracker> found;
    const auto keep = [&](const std::optional<Tracker>& line) {
        if (line) {
            found.push_back(*line);
        }
    };
    keep(find_drifting(has_line ? cleaned.data() : samples, size, last));
    // The fit takes a carrier within its width for the spike, but a long window parts
    // them.
    if (last && d_notch * static_cast<double>(size) > 2 * least_bins_apart) {
        keep(find_near_zero(samples, size, view.spike, weighted_mean(samples, size)));
    }
    if (has_line && (!found.empty() || !is_passed_over(0, size))) {
        keep(find_near_zero(samples, size, view.spike, 0));
    }
    if (last) {
        reconsider();
    }
    return found;
}

//! Takes \p level off the samples. Unless that is 0, what remains at 0 Hz is left out.
std::optional<CarrierTracker> CarrierSearch::find_near_zero(const Sample* samples,
                                                            size_t size,
                                                            const Spike& spike,
                                                            Sample level) const
{
    if (std::abs(d_band.centre) > d_band.reach + spike.width()) {
        return {};
    }
    const double bin = 1 / static_cast<double>(size);
    CarrierSearch search = *this;
    search.d_band = { 0, std::max(spike.width(), bin / 2) };
    search.d_notch = level != Sample() ? least_bins_apart * bin : 0;
    // A line that drifts faster soon leaves this band.
    search.d_fastest_drift = std::min(d_fastest_drift, spike.width() * bin);
    search.reconsider();
    // The strongest line would capture the loop, so that is the one to take.
    search.d_has_data = false;
    std::vector<Sample> rest(size);
    std::transform(samples, samples + size, rest.begin(), [=](Sample sample) {
        return sample - level;
    });
    std::optional<Tracker> found = search.find_drifting(rest.data(), size, true);
    if (found) {
        found->begin_near(spike, level);
    }
    return found;
}

std::optional<CarrierTracker>
CarrierSearch::find_drifting(const Sample* samples, size_t size, bool last) const
{
    const double drift = likeliest_drift(samples, size);
    std::optional<Tracker> found = find_at(dechirped(samples, size, drift), drift, last);
    if (!found && drift != 0) {
        found = find_at({ samples, samples + size }, 0, last);
    }
    return found;
}

std::optional<CarrierTracker>
CarrierSearch::find_at(const std::vector<Sample>& window, double drift, bool last) const
{
    const size_t size = window.size();
    const auto count = static_cast<double>(size);
    const std::vector<Sample> bins = windowed_transform(window.data(), size);
    const Spectrum spectrum(bins);
    const std::vector<Peak> peaks = spectrum.peaks();
    // A line's own power is given little weight, or a spur would win.
    const auto score_of = [&](const Peak& peak) {
        return spectrum.sideband_power(peak.bin) +
               spectrum.floor() *
                   (d_has_data ? 5 * std::log(peak.strength) : peak.strength);
    };
    // A sideband has data just when its carrier does, so it is passed over with that.
    const auto is_sideband = [&](const Peak& peak, double score) {
        const auto end =
            peaks.begin() + std::min<ptrdiff_t>(peaks.end() - peaks.begin(), most_lines);
        return std::any_of(peaks.begin(), end, [&](const Peak& centre) {
            return is_passed_over(centre.bin, size) &&
                   spectrum.is_mirrored(peak, centre.bin) &&
                   clearly * score_of(centre) > score;
        });
    };
    const Peak* best = nullptr;
    double most = 0;
    size_t tried = 0;
    for (const Peak& peak : peaks) {
        if (peak.strength >= (last ? last_detection : detection) &&
            may_take(peak.bin, size) && tried++ < most_lines) {
            if (const double score = score_of(peak);
                score > clearly * most && !is_sideband(peak, score)) {
                best = &peak;
                most = score;
            }
        }
    }
    const std::optional<BroadLine> broad =
        last ? spectrum.broad_line([&](double bin) { return may_take(bin, size); })
             : std::nullopt;
    if (broad && (best == nullptr ||
                  std::abs(std::remainder(best->bin - broad->bin, count)) < broad_bins)) {
        return started_on(*broad, spectrum, window, drift, d_idle);
    }
    if (best == nullptr) {
        return {};
    }
    const auto is_central = [&](const Peak& peak) {
        return std::abs(std::remainder(peak.bin, count)) < 0.5;
    };
    const double sidebands = spectrum.sideband_power(best->bin);
    // Two equal lines are the sidebands of a carrier that only a longer window will show.
    for (size_t at = 0; at < std::min(peaks.size(), most_lines) && !last; ++at) {
        const Peak& twin = peaks[at];
        if (&twin != best && !is_central(twin) && !is_passed_over(twin.bin, size) &&
            std::abs(std::log2(twin.power / best->power)) < 2 &&
            spectrum.sideband_power((twin.bin + best->bin) / 2) >
                sidebands + best->power / 2) {
            return {};
        }
    }
    const size_t bin = static_cast<size_t>(to_count(best->bin)) & (size - 1);
    Tracker tracker = d_idle;
    // A Hann window halves the amplitude, and lets in the noise of 1.5 bins.
    tracker.start({ count / 2,
                    std::arg(bins[bin]) / (2 * M_PI) + static_cast<double>(bin % 2) / 2,
                    std::remainder(best->bin / count, 1.0),
                    drift,
                    2 * std::sqrt(best->power) / count,
                    std::min(1.5 * best->strength / count, 1e9),
                    count },
                  window);
    if (d_notch > 0 && spectrum.is_mirrored(*best, 0)) {
        tracker.doubt();
    }
    return tracker;
}

} // namespace gr::deepspace
