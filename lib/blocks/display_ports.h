// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/marks.h"

#include <gnuradio/basic_block.h>

namespace gr::deepspace {

/*!
 * The ports `freq` and `bw`, which set the frequency axis of a QT GUI sink.
 *
 * Each message clears a waterfall. So a tuning that follows predicts is sent again only
 * when it has moved by a visible part of the band. A step in the tuning is sent at once.
 */
class DisplayPorts
{
public:
    explicit DisplayPorts(gr::basic_block& block) : d_block(block)
    {
        block.message_port_register_out(d_frequency_port);
        block.message_port_register_out(d_rate_port);
    }

    //! Makes the next frequency count as a step.
    void expect_step() { d_model.reset(); }

    void update(const Marks& marks)
    {
        if (marks.sample_rate && *marks.sample_rate != d_rate) {
            send(d_rate_port, d_rate = *marks.sample_rate);
        }
        if (!marks.frequency || !marks.time) {
            return;
        }
        const double hz = *marks.frequency;
        const double expected = d_model ? d_model->frequency_at(*marks.time) : d_sent;
        const bool is_step =
            !d_model || std::abs(hz - expected) > least_step_share * d_rate;
        if (hz != d_sent &&
            (is_step || !(std::abs(hz - d_sent) < most_error_share * d_rate))) {
            send(d_frequency_port, d_sent = hz);
        }
        d_model = marks.downconversion;
    }

private:
    static constexpr double least_step_share = 1e-4;
    static constexpr double most_error_share = 0.05;

    void send(const pmt::pmt_t& port, double hz)
    {
        d_block.message_port_pub(port, pmt::cons(port, pmt::from_double(hz)));
    }

    gr::basic_block& d_block;
    const pmt::pmt_t d_frequency_port = pmt::mp("freq");
    const pmt::pmt_t d_rate_port = pmt::mp("bw");
    double d_rate = 0;
    double d_sent = unknown;
    std::optional<Downconversion> d_model;
};

} // namespace gr::deepspace
