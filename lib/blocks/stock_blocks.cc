// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/stock_blocks.h"
#include "blocks/private_setting.h"

#include <gnuradio/analog/sig_source.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/blocks/delay.h>
#include <gnuradio/blocks/repeat.h>
#include <gnuradio/blocks/rotator_cc.h>
#include <gnuradio/blocks/selector.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/filter/dc_blocker_cc.h>
#include <gnuradio/filter/dc_blocker_ff.h>
#include <gnuradio/filter/fft_filter_ccc.h>
#include <gnuradio/filter/fft_filter_ccf.h>
#include <gnuradio/filter/fft_filter_fff.h>
#include <gnuradio/filter/fir_filter_blk.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>
#include <gnuradio/filter/interp_fir_filter.h>
#include <gnuradio/filter/mmse_resampler_cc.h>
#include <gnuradio/filter/mmse_resampler_ff.h>
#include <gnuradio/filter/pfb_arb_resampler_ccc.h>
#include <gnuradio/filter/pfb_arb_resampler_ccf.h>
#include <gnuradio/filter/pfb_arb_resampler_fff.h>
#include <gnuradio/filter/pfb_channelizer_ccf.h>
#include <gnuradio/filter/pfb_decimator_ccf.h>
#include <gnuradio/filter/pfb_interpolator_ccf.h>
#include <gnuradio/filter/rational_resampler.h>
#include <gnuradio/sync_block.h>
#include <array>
#include <cmath>
#include <mutex>
#include <thread>

namespace gr::deepspace {
namespace {

using namespace gr::filter;

//! The blocks that change only a signal's level, its form or its tags.
bool keeps_time_and_frequency(std::string_view name)
{
    return begins_with(name,
                       { "add",
                         "agc",
                         "annotator",
                         "binary_slicer",
                         "burst_tagger",
                         "char_to_",
                         "complex_to_float",
                         "complex_to_imag",
                         "complex_to_int",
                         "complex_to_real",
                         "correctiq",
                         "endian_swap",
                         "float_to_char",
                         "float_to_int",
                         "float_to_short",
                         "float_to_uchar",
                         "head",
                         "int_to_float",
                         "map_bb",
                         "multiply_const",
                         "mute",
                         "not",
                         "phase_shift",
                         "rail",
                         "short_to_",
                         "simple_squelch",
                         "skiphead",
                         "stream_to_tagged",
                         "stream_to_vector",
                         "sub",
                         "tag_gate",
                         "throttle",
                         "uchar_to_",
                         "unpack_k_bits",
                         "vector_to_stream" });
}

//! The taps of a polyphase bank, in the order of the filter that it was cut from.
template <typename Tap>
std::vector<Tap> in_order(const std::vector<std::vector<Tap>>& bank)
{
    std::vector<Tap> taps;
    for (size_t tap = 0; tap < bank.at(0).size(); ++tap) {
        for (const auto& phase : bank) {
            taps.push_back(phase[tap]);
        }
    }
    return taps;
}

//! The middle of the taps' energy, which is the mean group delay over the filter's band.
template <typename Tap>
double centre_of(const std::vector<Tap>& taps)
{
    double energy = 0;
    double moment = 0;
    for (size_t tap = 0; tap < taps.size(); ++tap) {
        energy += std::norm(taps[tap]);
        moment += std::norm(taps[tap]) * static_cast<double>(tap);
    }
    const double centre = energy > 0 ? moment / energy : 0;
    // Taps that are symmetric but for their rounding have it on a tap, or between two.
    const double nearest = std::round(2 * centre) / 2;
    return std::abs(centre - nearest) < 1e-4 ? nearest : centre;
}

//! The middle of the band that the taps pass, in cycles for each sample.
template <typename Tap>
double passband_of(const std::vector<Tap>& taps)
{
    std::complex<double> turn = 0;
    for (size_t tap = 1; tap < taps.size(); ++tap) {
        turn += std::complex<double>(taps[tap]) *
                std::conj(std::complex<double>(taps[tap - 1]));
    }
    // Real taps pass as much above 0 Hz as below it.
    return turn.imag() == 0 ? 0 : std::arg(turn) / (2 * M_PI);
}

//! The channels of a bank are numbered up from 0 Hz, and then on from the band's low
//! edge.
double signed_channel(int64_t channel, int64_t channels)
{
    channel %= channels;
    return static_cast<double>(2 * channel > channels ? channel - channels : channel);
}

//! How many items a valve has dropped, which is at least \p before. Its counters are
//! updated one after the other, so only a difference that lasts is believed.
int64_t dropped_by(gr::block& valve, int64_t before)
{
    int64_t least = INT64_MAX;
    for (int attempt = 0; attempt < 500 && least > before; ++attempt) {
        std::this_thread::sleep_for(std::chrono::microseconds(attempt < 100 ? 0 : 100));
        const uint64_t written = valve.nitems_written(0);
        least = std::min(least, static_cast<int64_t>(valve.nitems_read(0) - written));
    }
    return std::max(least, before);
}

//! No getter tells this of a block that makes complex samples of integers, so it is
//! tried.
template <typename Integer>
bool exchanges_rails(gr::block& block)
{
    const std::array<Integer, 2> rails{ 1, 0 };
    gr_complex made;
    gr_vector_const_void_star in{ rails.data() };
    gr_vector_void_star out{ &made };
    dynamic_cast<gr::sync_block&>(block).work(1, in, out);
    return made.real() == 0;
}

//! Builds a Passage from what each kind of block can tell.
class Questions
{
public:
    explicit Questions(const Port& port) : d_block(*port.block), d_output(port.number)
    {
        d_passage.name = name_of(d_block);
        d_passage.block = d_passage.changer = port.block;
    }

    Passage ask()
    {
        d_passage.is_known =
            is_stock(d_block) && (keeps_time_and_frequency(d_passage.name) ||
                                  ask_filters() || ask_resamplers() || ask_banks() ||
                                  ask_mixers() || ask_routes() || ask_others());
        d_passage.mirrors =
            d_passage.mirrors || begins_with(d_passage.name, { "conjugate", "swap_iq" });
        d_passage.is_known = d_passage.is_known && !d_passage.mirrors;
        // A block with a history reads so many zeros first. After unlock() it has none.
        const double zeros = d_block.detail()->input(0)->items_available();
        d_passage.effect = [=,
                            &block = d_block,
                            ratio = d_ratio,
                            declared = declared_ratio(),
                            lag = d_lag,
                            shift = d_shift,
                            passband = d_passband,
                            error = d_shift_error,
                            dropped = d_dropped] {
            const double now = ratio ? ratio() : declared;
            const double unread = zeros - (block.history() - 1.0);
            return Effect{ now,
                           (lag() + unread) * now - dropped(),
                           block.sample_delay(0) * now,
                           shift(),
                           error,
                           passband ? std::optional(passband() / now) : std::nullopt,
                           2 * std::abs(lag() + unread) * now,
                           now < 1 ? 0.5 : 0 };
        };
        d_passage.setting =
            [&block = d_block, ratio = d_ratio, shift = d_shift, dropped = d_dropped] {
                return shift() + dropped() + (ratio ? ratio() : 0) + block.history() +
                       M_PI * block.output_multiple();
            };
        return d_passage;
    }

private:
    using Number = std::function<double()>;

    //! Gives the block to \p describe if it is of one of these classes.
    template <typename... Classes, typename Describe>
    bool as(const Describe& describe)
    {
        const auto attempt = [&](auto* block) {
            if (block != nullptr) {
                describe(block);
            }
            return block != nullptr;
        };
        return (attempt(dynamic_cast<Classes*>(&d_block)) || ...);
    }

    double declared_ratio() const
    {
        // These change how a sample is stored, and not how many samples there are.
        const bool repacks =
            begins_with(d_passage.name, { "interleaved_", "complex_to_interleaved" });
        return repacks ? 1 : d_block.relative_rate();
    }

    bool ask_filters()
    {
        const auto by_taps = [&](auto* filter) {
            d_lag = [=] { return centre_of(filter->taps()); };
            if (filter->decimation() > 1 ? filter->taps().size() > 1
                                         : passband_of(filter->taps()) != 0) {
                d_passband = [=] { return passband_of(filter->taps()); };
            }
        };
        const auto translating = [&](auto* filter) {
            by_taps(filter);
            using Filter = std::remove_pointer_t<decltype(filter)>;
            constexpr double known = 1234567.875;
            static const PrivateSetting<double> rate(
                *Filter::make(1, { 1 }, 0, known), [](double hz) { return hz == known; });
            d_is_readable = rate.is_found();
            if (d_is_readable) {
                d_shift = [=] {
                    return -filter->center_freq() / rate.of(*filter) *
                           filter->decimation();
                };
            }
        };
        return as<fir_filter_ccc,
                  fir_filter_ccf,
                  fir_filter_fcc,
                  fir_filter_fff,
                  fir_filter_scc,
                  fft_filter_ccc,
                  fft_filter_ccf,
                  fft_filter_fff>(by_taps) ||
               (as<freq_xlating_fir_filter_ccc,
                   freq_xlating_fir_filter_ccf,
                   freq_xlating_fir_filter_fcc,
                   freq_xlating_fir_filter_fcf,
                   freq_xlating_fir_filter_scc,
                   freq_xlating_fir_filter_scf>(translating) &&
                d_is_readable) ||
               as<dc_blocker_cc, dc_blocker_ff>([&](auto* blocker) {
                   d_lag = [=] { return blocker->group_delay(); };
               });
    }

    bool ask_resamplers()
    {
        // Without a history as long as each of its phases, it reads ahead.
        const auto rational = [&](auto* resampler) {
            d_passband = [=] {
                return passband_of(resampler->taps()) * resampler->interpolation();
            };
            d_lag = [=] {
                const auto taps = resampler->taps();
                const double phases = resampler->interpolation();
                return (centre_of(taps) - static_cast<double>(taps.size())) / phases +
                       resampler->history();
            };
        };
        const auto arbitrary = [&](auto* resampler) {
            const double phases = resampler->interpolation_rate();
            d_passband = [=] {
                return passband_of(in_order(resampler->taps())) * phases;
            };
            const double first = std::round(resampler->phase() / (2 * M_PI) * phases);
            d_lag = [=] {
                return (centre_of(in_order(resampler->taps())) - first) / phases;
            };
            d_ratio = [=] {
                return phases / (resampler->decimation_rate() +
                                 static_cast<double>(resampler->fractional_rate()));
            };
        };
        // Its eight taps give a sample between the fourth and the fifth.
        const auto fractional = [&](auto* resampler) {
            d_lag = [=, first = resampler->mu()] {
                return resampler->history() - 4.0 - first;
            };
            d_ratio = [=] { return 1.0 / resampler->resamp_ratio(); };
        };
        return as<interp_fir_filter_ccc,
                  interp_fir_filter_ccf,
                  interp_fir_filter_fcc,
                  interp_fir_filter_fff,
                  rational_resampler_ccc,
                  rational_resampler_ccf,
                  rational_resampler_fcc,
                  rational_resampler_fff>(rational) ||
               as<pfb_arb_resampler_ccc, pfb_arb_resampler_ccf, pfb_arb_resampler_fff>(
                   arbitrary) ||
               as<mmse_resampler_cc, mmse_resampler_ff>(fractional) ||
               as<gr::blocks::repeat>([&](auto* repeat) {
                   d_ratio = [=] { return repeat->interpolation(); };
               });
    }

    //! A bank's inputs are the samples of one stream in turn, and it takes the last
    //! first.
    bool ask_banks()
    {
        const int channels = inputs_of(d_block);
        if (begins_with(d_passage.name, { "pfb_decimator", "pfb_channelizer" })) {
            d_passage.input = 0;
        }
        const auto by_bank = [&](auto* bank) {
            d_passband = [] { return 0; };
            d_lag = [=] {
                return (centre_of(in_order(bank->taps())) - (channels - 1)) / channels;
            };
        };
        const auto decimator = [&](pfb_decimator_ccf* bank) {
            by_bank(bank);
            // It declares the ratio that the block before it has applied already. The
            // scheduler would then put its tags where they are lost.
            static std::mutex mending;
            const std::lock_guard only_one(mending);
            bank->set_relative_rate(1, 1);
            constexpr unsigned known = 0x5A3C96;
            static const PrivateSetting<unsigned> channel(
                *pfb_decimator_ccf::make(2, { 1, 1 }, known, false, false),
                [](unsigned value) { return value == known; });
            d_is_readable = channel.is_found();
            if (d_is_readable) {
                d_shift = [=] { return -signed_channel(channel.of(*bank), channels); };
            }
        };
        const auto channelizer = [&](pfb_channelizer_ccf* bank) {
            const double oversampling = bank->relative_rate();
            d_passband = [] { return 0; };
            d_lag = [=] {
                return (centre_of(in_order(bank->taps())) + 1) / channels -
                       1 / oversampling;
            };
            d_shift = [=, output = d_output] {
                return -signed_channel(bank->channel_map().at(output), channels) /
                       oversampling;
            };
        };
        const auto interpolator = [&](pfb_interpolator_ccf* bank) {
            d_lag = [=] {
                return centre_of(in_order(bank->taps())) / bank->interpolation();
            };
        };
        return (as<pfb_decimator_ccf>(decimator) && d_is_readable) ||
               as<pfb_channelizer_ccf>(channelizer) ||
               as<pfb_interpolator_ccf>(interpolator);
    }

    bool ask_mixers()
    {
        const auto rotating = [&](gr::blocks::rotator_cc* rotator) {
            constexpr double known = 0.7;
            static const PrivateSetting<gr_complex> step(
                *gr::blocks::rotator_cc::make(known), [](gr_complex value) {
                    return std::abs(value - std::polar<float>(1, known)) < 1e-6;
                });
            d_is_readable = step.is_found();
            if (d_is_readable) {
                d_shift = [=] {
                    return std::arg(std::complex<double>(step.of(*rotator))) / (2 * M_PI);
                };
                d_shift_error = 3e-8;
            }
        };
        return (as<gr::blocks::rotator_cc>(rotating) && d_is_readable) || ask_product();
    }

    bool ask_product()
    {
        const bool inverts =
            begins_with(d_passage.name, { "multiply_conjugate", "divide" });
        if (inputs_of(d_block) != 2 || !(inverts || d_passage.name == "multiply" ||
                                         d_passage.name == "multiply_cc")) {
            return false;
        }
        for (const int input : { 1, 0 }) {
            const gr::block_sptr feeder = feeder_of(d_block, input).block;
            const auto* tone = dynamic_cast<gr::analog::sig_source_c*>(feeder.get());
            if (tone != nullptr && tone->waveform() == gr::analog::GR_CONST_WAVE) {
                d_passage.mirrors = inverts && input == 0;
                return true;
            }
            if (tone != nullptr && tone->offset() == gr_complex{} &&
                (tone->waveform() == gr::analog::GR_COS_WAVE ||
                 tone->waveform() == gr::analog::GR_SIN_WAVE)) {
                const double sign = inverts && input == 1 ? -1 : 1;
                d_passage.mirrors = inverts && input == 0;
                d_passage.changer = feeder;
                d_shift = [=] {
                    return std::remainder(
                        sign * tone->frequency() / tone->sampling_freq(), 1);
                };
                return true;
            }
        }
        return false;
    }

    //! The blocks that only choose, drop or reorder items.
    bool ask_routes()
    {
        const std::string& name = d_passage.name;
        if (name == "copy") {
            d_dropped = [&valve = d_block, count = std::make_shared<int64_t>()] {
                return static_cast<double>(*count = dropped_by(valve, *count));
            };
        } else if (name == "stream_to_streams") {
            d_lag = [output = d_output] { return -output; };
        } else if (begins_with(name, { "interleaved_short" })) {
            d_passage.mirrors = exchanges_rails<int16_t>(d_block);
        } else if (begins_with(name, { "interleaved_char" })) {
            d_passage.mirrors = exchanges_rails<int8_t>(d_block);
        } else {
            // A selector may be switched to a path that has not been asked.
            as<gr::blocks::selector>(
                [&](auto* selector) { d_passage.input = selector->input_index(); });
            return false;
        }
        return true;
    }

    bool ask_others()
    {
        const std::string& name = d_passage.name;
        gr::block& block = d_block;
        if (begins_with(name, { "moving_average", "hilbert" })) {
            d_lag = [&block] { return (block.history() - 1) / 2.0; };
        } else if (begins_with(name, { "integrate", "keep_one_in_n" })) {
            // The first gives the mean of each group of samples, and the second its last.
            const double share = name == "keep_one_in_n" ? 1 : 0.5;
            d_lag = [=, size = 1 / block.relative_rate()] { return -share * (size - 1); };
        } else if (auto* delay = dynamic_cast<gr::blocks::delay*>(&block)) {
            // When it is changed, it adds or drops samples besides changing its history.
            d_lag = [=, first = delay->dly()] { return 2.0 * delay->dly() - first; };
        } else if (name == "float_to_complex") {
            return has_straight_rails();
        } else {
            return false;
        }
        return true;
    }

    bool has_straight_rails()
    {
        if (inputs_of(d_block) == 1) {
            return true;
        }
        const auto [real, imaginary] =
            std::pair(feeder_of(d_block, 0), feeder_of(d_block, 1));
        const bool are_rails =
            real.block == imaginary.block && real.block->name() == "complex_to_float";
        d_passage.mirrors = are_rails && real.number == 1 && imaginary.number == 0;
        return are_rails && real.number == 0 && imaginary.number == 1;
    }

    gr::block& d_block;
    const int d_output;
    Passage d_passage;
    //! Null if the block's declared ratio is true.
    Number d_ratio;
    //! Items of input by which the signal comes late, if the history is full at the
    //! start.
    Number d_lag = [] { return 0; };
    Number d_shift = [] { return 0; };
    Number d_dropped = [] { return 0; };
    double d_shift_error = 0;
    Number d_passband;
    bool d_is_readable = false;
};

} // namespace

Passage passage_through(const Port& port) { return Questions(port).ask(); }

} // namespace gr::deepspace
