// SPDX-License-Identifier: GPL-3.0-or-later

#include "receiver/carrier_search.h"
#include "receiver/spectrum.h"
#include "receiver/tracking.h"

namespace gr::deepspace {
namespace {

// Over the noise around a line. A carrier must stand high enough that a twin would show,
// unless there is no longer window to wait for.
constexpr double detection = 36;
constexpr double last_detection = 24;
constexpr double hint = 10;
constexpr size_t floor_bins = 128;
constexpr size_t most_lines = 8;
constexpr double longest_seconds = 2;
//! So many show a carrier with a hundredth of the power of data that can be decoded.
constexpr double longest_symbols = 16384;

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

    //! The strongest first.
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
        std::sort(found.begin(), found.end(), [](const Peak& a, const Peak& b) {
            return a.power > b.power;
        });
        return found;
    }

    //! The power that has a mirror image about this bin, as all of a phase-modulated
    //! signal's has.
    double symmetric_power(double centre) const
    {
        const auto twice = static_cast<size_t>(to_count(2 * centre));
        const auto excess = [&](size_t bin) {
            return std::max(power(bin) - 4 * d_floor, 0.0);
        };
        double sum = 0;
        for (size_t bin = 0; bin < d_powers.size(); ++bin) {
            sum += std::sqrt(excess(bin) * excess(twice - bin));
        }
        return sum;
    }

private:
    double power(size_t bin) const { return d_powers[bin & (d_powers.size() - 1)]; }
    double floor_at(size_t bin) const
    {
        return d_floors[(bin & (d_powers.size() - 1)) / floor_bins];
    }

    std::vector<double> d_powers;
    std::vector<double> d_floors;
    double d_floor;
};

const Signal& checked(const Signal& signal, const Loops& loops, double rate)
{
    require_fit(signal, rate);
    require_loops(signal, loops, rate);
    return signal;
}

} // namespace

CarrierSearch::CarrierSearch(const Signal& signal, const Loops& loops, double rate)
    : d_band(carrier_band(signal, rate)),
      d_idle(checked(signal, loops, rate), loops, rate)
{
    // A shorter window would tell the frequency too roughly for the loop to pull in.
    size_t window = std::min(
        power_of_two_from(std::max(1 / d_idle.widest(), 4.0 * floor_bins)), most_window);
    const double seconds =
        std::min(longest_seconds, longest_symbols / signal.symbol_rate.value_or(1));
    const size_t longest =
        std::clamp(power_of_two_from(seconds * rate), window, most_window);
    for (; window < longest; window *= 4) {
        d_windows.push_back(window);
    }
    d_windows.push_back(longest);
}

std::optional<CarrierTracker> CarrierSearch::find(const Sample* samples,
                                                  size_t size) const
{
    const auto count = static_cast<double>(size);
    const std::vector<Sample> bins = windowed_transform(samples, size);
    const Spectrum spectrum(bins);
    const std::vector<Peak> peaks = spectrum.peaks();
    const bool last = size == d_windows.back();
    const Peak* best = nullptr;
    double most = 0;
    size_t tried = 0;
    for (const Peak& peak : peaks) {
        if (peak.strength >= (last ? last_detection : detection) &&
            d_band.holds(peak.bin / count) && tried++ < most_lines) {
            const double power = spectrum.symmetric_power(peak.bin);
            best = power > most ? &peak : best;
            most = std::max(most, power);
        }
    }
    if (best == nullptr) {
        return {};
    }
    // Twin lines are the sidebands of a carrier that only a longer window will show.
    for (size_t at = 0; at < std::min(peaks.size(), most_lines) && !last; ++at) {
        const Peak& twin = peaks[at];
        if (&twin != best && twin.power > best->power / 4 &&
            spectrum.symmetric_power((twin.bin + best->bin) / 2) > most) {
            return {};
        }
    }
    const size_t bin = static_cast<size_t>(to_count(best->bin)) & (size - 1);
    Tracker tracker = d_idle;
    // A Hann window halves the amplitude, and lets in the noise of 1.5 bins.
    tracker.start({ count / 2,
                    std::arg(bins[bin]) / (2 * M_PI) + static_cast<double>(bin % 2) / 2,
                    std::remainder(best->bin / count, 1.0),
                    2 * std::sqrt(best->power) / count,
                    std::min(1.5 * best->strength / count, 1e9),
                    count });
    return tracker;
}

} // namespace gr::deepspace
