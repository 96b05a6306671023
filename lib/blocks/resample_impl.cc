// SPDX-License-Identifier: GPL-3.0-or-later

#include "blocks/failure.h"
#include "blocks/marked_runs.h"
#include "blocks/resampler.h"
#include <gnuradio/deepspace/resample.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

namespace gr::deepspace {
namespace {

class resample_impl final : public resample
{
public:
    explicit resample_impl(const ResampleOptions& options)
        : gr::block("resample",
                    gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_resampler(options)
    {
        set_tag_propagation_policy(TPP_DONT);
        d_min_output_buffer.assign(1, processing_buffer_items);
    }

    std::optional<std::string> error() const override { return d_failure.message(); }

    // Asking for nothing is how a block gets to run after its input has ended.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] =
            waiting() > 0 || (detail()->input(0)->done() && d_resampler.owed() > 0) ? 0
                                                                                    : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (waiting() == 0) {
            d_made.samples.clear();
            d_sent = 0;
            const bool well = d_failure.guard(*d_logger, [&] {
                take(static_cast<const Sample*>(input_items[0]), ninput_items[0]);
            });
            if (!well && waiting() == 0) {
                return WORK_DONE;
            }
        }
        const size_t count = std::min<size_t>(noutput_items, waiting());
        std::copy_n(
            d_made.samples.data() + d_sent, count, static_cast<Sample*>(output_items[0]));
        for (; !d_pending.empty() && d_pending.begin()->first < d_total + count;
             d_pending.erase(d_pending.begin())) {
            const auto& [place, tag] = *d_pending.begin();
            add_item_tag(
                0, nitems_written(0) + place - d_total, tag.key, tag.value, tag.srcid);
        }
        d_sent += count;
        d_total += count;
        return static_cast<int>(count);
    }

private:
    size_t waiting() const { return d_made.samples.size() - d_sent; }

    bool input_has_ended()
    {
        const gr::buffer_reader_sptr input = detail()->input(0);
        const gr::thread::scoped_lock lock(*input->mutex());
        return input->done() && input->items_available() == 0;
    }

    void take(const Sample* in, size_t available)
    {
        // Until the ratio is known, one sample cannot make too many.
        const double ratio = d_resampler.ratio();
        const size_t count = std::min(
            available,
            ratio > 0 ? static_cast<size_t>(processing_buffer_items / ratio) + 1 : 1);
        get_tags_in_window(d_tags, 0, 0, count);
        for_each_run(
            d_tags,
            nitems_read(0),
            count,
            [&](size_t at,
                size_t size,
                const std::optional<Marks>& marks,
                const std::vector<gr::tag_t>& foreign) {
                d_resampler.push(in + at, size, marks.value_or(Marks{}), d_made);
                const int64_t end =
                    static_cast<int64_t>(d_made.samples.size()) + d_resampler.owed();
                const int64_t place = std::max<int64_t>(
                    end - to_count(static_cast<double>(size) * d_resampler.ratio()), 0);
                for (const gr::tag_t& tag : foreign) {
                    d_pending.emplace(d_total + place, tag);
                }
                queue_marks();
            });
        if (count == 0 && input_has_ended()) {
            d_resampler.flush(d_made);
            queue_marks();
        }
        consume_each(static_cast<int>(count));
    }

    void queue_marks()
    {
        for (const auto& [place, marks] : std::exchange(d_made.marks, {})) {
            to_tags(marks,
                    [&, offset = d_total + place](const pmt::pmt_t& key,
                                                  const pmt::pmt_t& value) {
                        gr::tag_t tag;
                        tag.key = key;
                        tag.value = value;
                        tag.srcid = alias_pmt();
                        d_pending.emplace(offset, tag);
                    });
        }
    }

    Resampler d_resampler;
    Resampled d_made;
    //! Of d_made's samples.
    size_t d_sent = 0;
    //! Samples sent in all, which unlike the item counters survives unlock().
    uint64_t d_total = 0;
    std::multimap<uint64_t, gr::tag_t> d_pending;
    std::vector<gr::tag_t> d_tags;
    Failure d_failure;
};

} // namespace

resample::sptr resample::make(const ResampleOptions& options)
{
    return gnuradio::make_block_sptr<resample_impl>(options);
}

} // namespace gr::deepspace
