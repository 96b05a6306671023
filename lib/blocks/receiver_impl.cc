// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/messages.h"
#include "blocks/stage_block.h"
#include "core/swap_iq.h"
#include "modem/modulations.h"
#include <gnuradio/deepspace/errors.h>
#include <gnuradio/deepspace/telemetry.h>

#include <utility>

namespace gr::deepspace {
namespace {

//! The seconds of signal between status messages, while the lock does not change.
constexpr double status_seconds = 0.1;

pmt::pmt_t to_pmt(const Status& status)
{
    pmt::pmt_t dict = dictionary(
        { { pmt::mp("loop"), pmt::mp(status.of_carrier ? "carrier" : "symbols") },
          { pmt::mp("locked"), pmt::from_bool(status.locked) } });
    if (status.time) {
        dict = pmt::acons(pmt::mp("time"), deepspace::to_pmt(*status.time), dict);
    }
    for (const auto& [name, member] : status_numbers) {
        if (!std::isnan(status.*member)) {
            dict = pmt::acons(pmt::mp(name), pmt::from_double(status.*member), dict);
        }
    }
    return dict;
}

class SwapIq final : public Stage<Sample, Sample>
{
public:
    void push(const Sample* samples,
              size_t count,
              const Marks& marks,
              Marked<Sample>& out) override
    {
        const size_t place = out.items.size();
        out.marks.emplace_back(place, marks);
        out.items.resize(place + count);
        swap_iq(samples, count, &out.items[place]);
    }
};

template <typename Out>
StagePtr<Sample, Out> swapped_if(bool swap, StagePtr<Sample, Out> stage)
{
    if (swap) {
        stage = chain<Sample, Sample, Out>(std::make_unique<SwapIq>(), std::move(stage));
    }
    return stage;
}

StagePtr<Sample, Sample>
track_carrier(const Signal& signal, const Loops& loops, const StatusListener& report)
{
    return scheme_of(signal).carrier_tracker(signal, loops, report);
}

//! A block around a stage with tracking loops. It has the ports `status` and `lock`.
template <typename Out>
class Tracked final : public StageBlock<telemetry_block, Sample, Out>
{
public:
    using Make = StagePtr<Sample, Out> (*)(const Signal&,
                                           const Loops&,
                                           const StatusListener&);

    Tracked(const std::string& name, Make make, const Signal& signal, const Loops& loops)
        : gr::block(name, one_stream<Sample>(), one_stream<Out>()),
          StageBlock<telemetry_block, Sample, Out>(
              name,
              swapped_if(
                  signal.swap_iq,
                  make(signal, loops, [this](const Status& status) { report(status); })),
              { "input_rate", signal.sample_rate, {}, signal.delay, signal.swap_iq }),
          d_status(*this, "status"),
          d_lock(*this, "lock")
    {
    }

    void set_loops(const Loops& loops) override
    {
        const std::lock_guard lock(d_mutex);
        d_wanted = loops;
    }

private:
    bool refill(const gr_vector_int& available,
                const gr_vector_const_void_star& inputs) override
    {
        std::unique_lock lock(d_mutex);
        const std::optional<Loops> wanted = std::exchange(d_wanted, std::nullopt);
        lock.unlock();
        try {
            if (wanted) {
                this->d_stage->set_loops(*wanted);
            }
        } catch (const ArgumentError& error) {
            this->d_logger->warn("the new bandwidth is ignored: {}", error.what());
        }
        return StageBlock<telemetry_block, Sample, Out>::refill(available, inputs);
    }

    void report(const Status& status)
    {
        const bool changed = std::exchange(d_locked, status.locked) != status.locked;
        if (changed) {
            d_lock.send(pmt::cons(pmt::mp("lock"), pmt::from_bool(status.locked)));
        }
        if (changed || std::abs(status.seconds - d_reported) >= status_seconds) {
            d_reported = status.seconds;
            d_status.send(to_pmt(status));
        }
    }

    std::mutex d_mutex;
    std::optional<Loops> d_wanted;
    Outlet d_status;
    Outlet d_lock;
    std::optional<bool> d_locked;
    double d_reported = 0;
};

} // namespace

telemetry_block::sptr telemetry_block::make_carrier_tracker(const Signal& signal,
                                                            const Loops& loops)
{
    return gnuradio::make_block_sptr<Tracked<Sample>>(
        "carrier_tracker", &track_carrier, signal, loops);
}

telemetry_block::sptr telemetry_block::make_symbol_demodulator(const Signal& signal,
                                                               const Loops& loops)
{
    return gnuradio::make_block_sptr<Tracked<float>>(
        "symbol_demodulator", &make_demodulator, signal, loops);
}

telemetry_block::sptr telemetry_block::make_modulator(const Signal& signal)
{
    return gnuradio::make_block_sptr<StageBlock<telemetry_block, float, Sample>>(
        "modulator", scheme_of(signal).modulator(signal));
}

} // namespace gr::deepspace
