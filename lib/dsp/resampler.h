// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/decimator.h"
#include "dsp/filter_bank.h"
#include "dsp/held_samples.h"
#include "pipeline/clock.h"
#include "pipeline/stage.h"
#include <gnuradio/deepspace/options.h>

#include <deque>

namespace gr::deepspace {

using Resampled = Marked<Sample>;

/*!
 * The narrow end of one channel: it turns a decimator's output into samples at the exact
 * rate, and gives them their marks. Each stretch between gaps is filtered by itself.
 * Positions count the samples at the decimator's input.
 */
class Resampler
{
public:
    //! It asks for no decimation to below \p least_rate. Throws ArgumentError.
    Resampler(const ResampleOptions& options, double least_rate);

    //! Whether a sample with these marks would begin a stretch.
    bool begins_stretch(const Marks& given) const;
    //! Takes note of so many samples of input, and of the first one's marks.
    void expect(size_t count, const Marks& given);
    //! How the input must be decimated into `held`.
    Decimation decimation() const { return d_decimation; }
    double input_rate() const { return d_input_rate; }
    HeldSamples& held() { return d_held; }
    //! Makes the outputs that need no held sample from \p settled on.
    void produce_settled(int64_t settled, Resampled& out);
    void flush(Resampled& out);

    double ratio() const
    {
        return d_bank ? static_cast<double>(d_up) / static_cast<double>(d_down) : 0;
    }
    int64_t owed() const;

private:
    //! Marks that wait for the output to reach their place in the input.
    struct Event {
        double place;
        //! The index of the input sample that had the marks.
        int64_t index;
        Marks marks;
    };

    Marks completed(Marks marks) const;
    void design(double input_rate);
    void begin_stretch();
    void queue(const Marks& marks);
    double next_fraction() const;
    void filter_next(int64_t periods, Sample* out);
    void produce(int64_t end, Resampled& out);
    Marks take_events(double fraction);
    void keep_to_grid(Marks& marks);
    Time on_grid(const Time& time, double later) const;

    const ResampleOptions d_options;
    const double d_least_rate;
    Clock d_clock;
    std::optional<FilterBank> d_bank;
    int64_t d_up = 1;
    int64_t d_down = 1;
    Decimation d_decimation;
    int64_t d_factor = 1;
    //! The phases repeat after so many outputs, and so many held samples.
    std::pair<int64_t, int64_t> d_period;
    double d_input_rate = 0;
    double d_rate = 0;

    bool d_in_stretch = false;
    HeldSamples d_held;
    int64_t d_received = 0;
    //! The next output lies at d_index + d_rest / d_up + d_shift in the input.
    int64_t d_index = 0;
    int64_t d_rest = 0;
    double d_shift = 0;
    std::deque<Event> d_events;
    //! Follows the time of the output, to work out the size of its gaps.
    Clock d_output;
};

} // namespace gr::deepspace
