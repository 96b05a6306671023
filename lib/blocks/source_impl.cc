// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/display_ports.h"
#include "blocks/failure.h"
#include "blocks/intake.h"
#include "blocks/replay_messages.h"
#include "blocks/tags.h"
#include "recordings/reader/pacer.h"
#include "recordings/reader/scan_reader.h"
#include <gnuradio/deepspace/errors.h>
#include <gnuradio/deepspace/source.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <atomic>
#include <thread>
#include <utility>

namespace gr::deepspace {
namespace {

//! A paced replay emits samples in steps of this length, which is about its latency.
constexpr std::chrono::milliseconds tick(5);
constexpr std::chrono::milliseconds position_period(50);
//! The samples whose real and imaginary parts are separated at a time. So many stay in
//! the cache.
constexpr size_t parts_piece = 16384;
//! The buffers of a scan's outputs together hold about so many items, which stay in the
//! cache.
constexpr long scan_buffer_items = 1 << 19;
constexpr long least_buffer_items = 1 << 15;

std::optional<Pacer> pacer_for(std::optional<double> speed)
{
    if (speed && (!(*speed > 0) || std::isinf(*speed))) {
        throw ArgumentError(fmt::format(
            "speed is {}; it must be above zero, and 1 is real time", *speed));
    }
    return speed ? std::optional(Pacer(*speed)) : std::nullopt;
}

class source_impl final : public source
{
public:
    source_impl(const std::string& name,
                const ReadOptions& options,
                const std::vector<ReadOptions>& channels,
                std::optional<double> speed)
        : gr::sync_block(name,
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_parts(options.radioastron.sidebands ? 2 : 1),
          d_holds(options.hold),
          d_playback(open(options, channels)),
          d_pacer(pacer_for(speed)),
          d_paused(options.paused)
    {
        const size_t ports = d_playback->outputs() * d_parts;
        set_output_signature(gr::io_signature::make(
            1, static_cast<int>(ports), static_cast<int>(sizeof(gr_complex) / d_parts)));
        // Set directly, because set_min_output_buffer() logs a line for every user to
        // see.
        const long of_scan =
            std::max(scan_buffer_items / static_cast<long>(ports), least_buffer_items);
        const long of_recording = ports == 1 ? 2 * fast_buffer_items : fast_buffer_items;
        d_min_output_buffer.assign(ports, channels.empty() ? of_recording : of_scan);
        d_max_output_buffer.assign(ports, -1);
        message_port_register_out(d_header_port);
        message_port_register_out(d_position_port);
        listen("seek", [this](const pmt::pmt_t& message) {
            seek(position_from_pmt(message_value(message)));
        });
        listen("command", [this](const pmt::pmt_t& message) { obey(message); });
    }

    void seek(const Position& position) override
    {
        // This may read many headers, so the stream goes on meanwhile.
        const std::shared_ptr<Playback> playback = current();
        const Target target = playback->locate(position);
        change([&] {
            if (playback == d_playback) {
                playback->go(target);
                d_next = target.time;
                d_has_jumped = true;
            }
        });
    }

    void set_speed(std::optional<double> speed) override
    {
        change([&] { d_pacer = pacer_for(speed); });
    }

    void set_paused(bool paused) override
    {
        change([&] { d_paused = paused; });
    }

    void set_repeat(bool repeat) override
    {
        change([&] { d_playback->set_repeat(repeat); });
    }

    void set_recording(const ReadOptions& options,
                       const std::vector<ReadOptions>& channels) override
    {
        std::shared_ptr<Playback> next = open(options, channels);
        change([&] {
            const int connected = detail() ? detail()->noutputs() : 1;
            if (next->outputs() * d_parts < static_cast<size_t>(connected)) {
                throw ArgumentError(fmt::format(
                    "the new recording has {} output(s), and {} are connected",
                    next->outputs() * d_parts,
                    connected));
            }
            std::swap(d_playback, next);
            d_outline = nullptr;
            d_next.reset();
            d_times.clear();
            d_has_jumped = true;
            d_displays.expect_step();
        });
    }

    std::optional<Time> position() override
    {
        const auto lock = take_turn();
        if (!d_playback->is_live()) {
            d_failure.guard(*d_logger, [&] { prepare(false); });
        }
        return d_next;
    }

    std::pair<Time, Time> span() override
    {
        const Outline outline = current()->outline();
        return { outline.start, outline.stop };
    }

    std::optional<std::string> error() const override { return d_failure.message(); }
    std::vector<Problem> problems() const override { return current()->problems(); }
    Dropped dropped() const override { return current()->dropped(); }
    void warn(const std::string& message) override
    {
        d_logger->warn("{}", escaped(message));
    }
    bool is_live() const override { return current()->is_live(); }

    // unlock() empties every buffer, after this call. What nobody has read is played
    // again.
    bool check_topology(int /*ninputs*/, int /*noutputs*/) override
    {
        const auto lock = take_turn();
        if (detail() && !d_has_jumped && !d_playback->is_live()) {
            const uint64_t first = first_unread();
            if (const auto time = time_of(first); time && first < nitems_written(0)) {
                d_failure.guard(*d_logger,
                                [&] { d_playback->go(d_playback->locate(*time)); });
            }
        }
        d_times.clear();
        d_playback->retag();
        return true;
    }

    bool start() override
    {
        change([] {});
        return true;
    }

    bool stop() override
    {
        current()->summarise();
        if (const Dropped lost = dropped(); lost.late + lost.malformed > 0) {
            warn(fmt::format("{} late and {} malformed datagrams were dropped",
                             lost.late,
                             lost.malformed));
        }
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& /*input_items*/,
             gr_vector_void_star& output_items) override
    {
        if (std::exchange(d_should_rest, false)) {
            std::this_thread::sleep_for(tick);
        }
        while (d_waiting_callers > 0) {
            std::this_thread::yield();
        }
        const std::lock_guard lock(d_mutex);
        int produced = WORK_DONE;
        d_failure.guard(*d_logger, [&] {
            produced = produce_samples(noutput_items, output_items);
            publish_position(produced == WORK_DONE);
        });
        return produced;
    }

private:
    std::shared_ptr<Playback> open(const ReadOptions& options,
                                   const std::vector<ReadOptions>& channels)
    {
        if (channels.empty()) {
            return std::make_shared<Reader>(options, warnings_to(d_logger));
        }
        return std::make_shared<ScanReader>(channels, options, warnings_to(d_logger));
    }

    //! Locks the mutex. work() would otherwise take it again before another thread woke.
    std::unique_lock<std::mutex> take_turn() const
    {
        ++d_waiting_callers;
        std::unique_lock lock(d_mutex);
        --d_waiting_callers;
        return lock;
    }

    std::shared_ptr<Playback> current() const
    {
        const auto lock = take_turn();
        return d_playback;
    }

    template <typename Action>
    void change(const Action& action)
    {
        const auto lock = take_turn();
        action();
        if (d_pacer) {
            d_pacer->restart();
        }
        d_position_due = {};
    }

    void listen(const std::string& port,
                const std::function<void(const pmt::pmt_t&)>& handle)
    {
        message_port_register_in(pmt::mp(port));
        set_msg_handler(pmt::mp(port), [=](const pmt::pmt_t& message) {
            try {
                handle(message);
            } catch (const std::exception& error) {
                warn(fmt::format("{} ignored: {}", port, error.what()));
            }
        });
    }

    void obey(const pmt::pmt_t& message)
    {
        const bool is_pair = pmt::is_pair(message) && pmt::is_symbol(pmt::car(message));
        for (pmt::pmt_t rest = is_pair ? pmt::list1(message) : message;
             !pmt::is_null(rest);
             rest = pmt::cdr(rest)) {
            const std::string key = pmt::write_string(pmt::caar(rest));
            const pmt::pmt_t value = pmt::cdar(rest);
            const std::optional<double> number = number_from_pmt(value);
            if (key == "seek") {
                seek(position_from_pmt(value));
            } else if (key == "speed" && (number || pmt::is_null(value))) {
                set_speed(number);
            } else if (key == "paused" && (number || pmt::is_bool(value))) {
                set_paused(number ? *number != 0 : pmt::to_bool(value));
            } else {
                throw ArgumentError("send a dictionary of seek, a number as speed, or "
                                    "true or false as paused");
            }
        }
    }

    Step prepare(bool patient)
    {
        const Step step = d_playback->prepare(patient);
        d_next = step == Step::ready ? d_playback->time() : d_next;
        return step;
    }

    int produce_samples(size_t most, const gr_vector_void_star& output_items)
    {
        // Check whether the blocks downstream are done. The scheduler would notice only
        // once the buffer had filled.
        for (int output = 0; output < detail()->noutputs(); ++output) {
            if (detail()->output(output)->done()) {
                return WORK_DONE;
            }
        }
        const Step step = prepare(true);
        if (step == Step::waiting) {
            d_playback->wait();
            return 0;
        }
        if (const auto shortfall =
                step == Step::ended ? d_playback->shortfall() : std::nullopt) {
            throw FormatError(*shortfall);
        }
        if (d_paused || step == Step::ended) {
            d_should_rest = true;
            return d_paused || d_holds ? 0 : WORK_DONE;
        }
        if (d_pacer) {
            most = paced(most);
        }
        if (d_parts == 2) {
            return produce_parts(std::min<size_t>(most, parts_piece), output_items);
        }
        d_out.clear();
        for (void* items : output_items) {
            d_out.push_back(static_cast<Sample*>(items));
        }
        const size_t count = read(most);
        for (size_t output = 0; output < d_out.size(); ++output) {
            produce(static_cast<int>(output),
                    static_cast<int>(d_playback->samples_read(output, count)));
        }
        return WORK_CALLED_PRODUCE;
    }

    size_t read(size_t most)
    {
        const size_t count = d_playback->read(
            d_out, most, [this](size_t at, size_t output, const Marks& marks) {
                publish(at, output, marks);
            });
        d_next = d_playback->time();
        d_has_jumped = d_has_jumped && count == 0;
        return count;
    }

    int produce_parts(size_t most, const gr_vector_void_star& output_items)
    {
        d_out.clear();
        for (size_t pair = 0; 2 * pair < output_items.size(); ++pair) {
            d_pairs[pair].resize(parts_piece);
            d_out.push_back(d_pairs[pair].data());
        }
        const int count = static_cast<int>(read(most));
        for (size_t port = 0; port < output_items.size(); ++port) {
            const float* parts =
                reinterpret_cast<const float*>(d_out[port / 2]) + port % 2;
            for (int at = 0; at < count; ++at) {
                static_cast<float*>(output_items[port])[at] = parts[2 * at];
            }
        }
        return count;
    }

    //! The first sample that no block downstream has taken, or will save as ours do.
    uint64_t first_unread()
    {
        uint64_t first = 0;
        // The outputs of a scan may differ in their rates, so only the first one counts
        // there.
        for (int output = 0;
             output < detail()->noutputs() && nitems_written(output) == nitems_written(0);
             ++output) {
            const gr::buffer_sptr buffer = detail()->output(output);
            const gr::thread::scoped_lock lock(*buffer->mutex());
            for (size_t number = 0; number < buffer->nreaders(); ++number) {
                gr::buffer_reader* reader = buffer->reader(number);
                const bool saves =
                    std::dynamic_pointer_cast<KeepsItsInput>(reader->link()) != nullptr;
                first = std::max(
                    first, saves ? buffer->nitems_written() : reader->nitems_read());
            }
        }
        return first;
    }

    void remember_time(uint64_t offset, const Marks& marks)
    {
        d_times[offset] = { *marks.time, *marks.sample_rate };
        const uint64_t size = detail()->output(0)->bufsize();
        while (d_times.size() > 1 && std::next(d_times.begin())->first + size < offset) {
            d_times.erase(d_times.begin());
        }
    }

    //! Returns the time of an item that may still be in the first output's buffer.
    std::optional<Time> time_of(uint64_t item) const
    {
        const auto later = d_times.upper_bound(item);
        if (later == d_times.begin()) {
            return {};
        }
        const auto& [offset, timed] = *std::prev(later);
        return timed.first + static_cast<double>(item - offset) / timed.second;
    }

    size_t paced(size_t most)
    {
        const double due =
            std::floor(d_pacer->due(d_playback->clock()) * d_playback->rate().hz()) + 1;
        d_should_rest = due < static_cast<double>(most);
        return static_cast<size_t>(std::clamp(due, 0.0, static_cast<double>(most)));
    }

    void publish(size_t at, size_t output, const Marks& marks)
    {
        const size_t end = std::min<size_t>((output + 1) * d_parts, detail()->noutputs());
        for (size_t port = output * d_parts; port < end; ++port) {
            to_tags(marks, [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
                add_item_tag(port, nitems_written(port) + at, key, value, d_id);
            });
        }
        if (marks.time && output == 0) {
            remember_time(nitems_written(0) + at, marks);
            d_displays.update(marks);
        }
        if (marks.record && d_playback->leads_dataset(output) &&
            is_connected(d_header_port)) {
            message_port_pub(d_header_port, named_header(*marks.record));
        }
    }

    //! The time is that of the next sample that the blocks downstream will take, since
    //! they may be far behind this one.
    void publish_position(bool is_last)
    {
        if (!d_next || !is_connected(d_position_port)) {
            return;
        }
        const auto now = std::chrono::steady_clock::now();
        if (now < d_position_due && !is_last) {
            return;
        }
        d_position_due = now + position_period;
        if (!d_outline) {
            d_outline =
                d_playback->is_live() ? pmt::make_dict() : to_pmt(d_playback->outline());
        }
        const uint64_t unread = first_unread();
        const bool is_behind = !is_last && !d_has_jumped && unread < nitems_written(0);
        const Time time = is_behind ? time_of(unread).value_or(*d_next) : *d_next;
        pmt::pmt_t message = pmt::acons(pmt::mp("time"), to_pmt(time), d_outline);
        message = pmt::acons(pmt::mp("paused"), pmt::from_bool(d_paused), message);
        if (d_pacer) {
            message =
                pmt::acons(pmt::mp("speed"), pmt::from_double(d_pacer->speed()), message);
        }
        message_port_pub(d_position_port, message);
    }

    bool is_connected(const pmt::pmt_t& port)
    {
        return !pmt::is_null(message_subscribers(port));
    }

    const pmt::pmt_t d_header_port = pmt::mp("header");
    const pmt::pmt_t d_position_port = pmt::mp("position");
    const pmt::pmt_t d_id = alias_pmt();
    //! The ports for each of the reader's outputs: 2 if the real and imaginary parts have
    //! one each.
    const size_t d_parts;
    const bool d_holds;
    DisplayPorts d_displays{ *this };
    Failure d_failure;
    bool d_should_rest = false;

    mutable std::atomic<int> d_waiting_callers = 0;
    //! It guards all that follows.
    mutable std::mutex d_mutex;
    std::shared_ptr<Playback> d_playback;
    std::optional<Pacer> d_pacer;
    bool d_paused;
    std::optional<Time> d_next;
    //! No sample has been emitted since a seek, or since the recording was changed.
    bool d_has_jumped = false;
    std::array<std::vector<Sample>, 2> d_pairs;
    std::vector<Sample*> d_out;
    //! The times and rates of the tags that may still be in the output buffer, by offset.
    std::map<uint64_t, std::pair<Time, double>> d_times;
    pmt::pmt_t d_outline;
    std::chrono::steady_clock::time_point d_position_due;
};

} // namespace

source::sptr source::make(const ReadOptions& options, std::optional<double> speed)
{
    const std::string name = options.format.empty() ? "recording" : options.format;
    return gnuradio::make_block_sptr<source_impl>(
        name + "_source", options, std::vector<ReadOptions>{}, speed);
}

source::sptr source::make_scan(const std::vector<ReadOptions>& channels,
                               const ReadOptions& whole,
                               std::optional<double> speed)
{
    return gnuradio::make_block_sptr<source_impl>("scan_source", whole, channels, speed);
}

} // namespace gr::deepspace
