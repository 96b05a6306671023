// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/reader/parallel_decoder.h"
#include "core/calendar.h"

#include <algorithm>
#include <atomic>

namespace gr::deepspace {
namespace {

constexpr int64_t piece_samples = 1 << 14;

//! Whether \p record comes \p seconds after \p base, and differs from it in nothing else.
bool runs_on(const Record& base, const Record& record, double seconds)
{
    return record.faults == 0 && record.layout == base.layout &&
           record.channel == base.channel &&
           std::abs(record.start - base.start - seconds) < time_tolerance;
}

bool is_plain(const Record& base, const Record& record)
{
    return record.retune == 0 && record.layout.swapped == base.layout.swapped &&
           !record.flagged && !record.padding.any() &&
           record.start.leap == base.start.leap;
}

} // namespace

int64_t ParallelDecoder::share(int64_t count,
                               int64_t step,
                               size_t buffer_size,
                               const Piece& piece,
                               const Progress& progress)
{
    for (std::vector<uint8_t>& buffer : d_buffers) {
        buffer.resize(std::max(buffer.size(), buffer_size));
    }
    std::atomic<int64_t> good = count;
    std::vector<std::atomic<bool>> finished((count + step - 1) / step);
    size_t in_order = 0;
    std::exception_ptr failure;
    const auto report = [&] {
        while (in_order < finished.size() && finished[in_order]) {
            ++in_order;
        }
        try {
            if (progress && !failure) {
                progress(std::min<int64_t>(static_cast<int64_t>(in_order) * step, good));
            }
        } catch (...) {
            failure = std::current_exception();
        }
    };
    d_workers.run(finished.size(), [&](size_t number, size_t worker) {
        const int64_t first = static_cast<int64_t>(number) * step;
        const int64_t wanted = std::min(step, count - first);
        int64_t known = good;
        const int64_t done =
            first < known ? piece(first, wanted, d_buffers[worker].data()) : wanted;
        while (done < wanted && first + done < known &&
               !good.compare_exchange_weak(known, first + done)) {
        }
        finished[number] = true;
        if (worker == 0) {
            report();
        }
    });
    report();
    if (failure) {
        std::rethrow_exception(failure);
    }
    return good;
}

int64_t ParallelDecoder::decode_span(
    const Codec& codec, const Span& span, int64_t count, Scale scale, const Places& out)
{
    const Layout& layout = span.record().layout;
    const uint64_t data = span.located->offset + codec.format().header_size;
    return share(
        count,
        piece_samples,
        layout.locate(1, piece_samples).size,
        [&](int64_t first, int64_t samples, uint8_t* buffer) -> int64_t {
            const auto [offset, size, skip] = layout.locate(span.first + first, samples);
            if (!span.input->copy(data + offset, size, buffer)) {
                return 0;
            }
            codec.unpack(layout, buffer, skip, samples, scale, moved(out, first));
            return samples;
        });
}

int64_t ParallelDecoder::decode_records(const Codec& codec,
                                        Span span,
                                        const Tuner* steady,
                                        int64_t count,
                                        Scale scale,
                                        const Places& out,
                                        const Visit& visit)
{
    const Record& base = span.record();
    const Layout& layout = base.layout;
    const size_t header_size = codec.format().header_size;
    const double duration = layout.duration();
    const auto length = static_cast<int64_t>(layout.length);
    const int64_t step = std::max<int64_t>(
        1, std::min(piece_bytes / length, piece_samples / layout.samples));
    int64_t visited = 0;
    d_decoded.resize(std::max<size_t>(d_decoded.size(), visit ? count : 0));
    const auto is_tuned = [&](const uint8_t* header, const Record& record) {
        return steady == nullptr ||
               (same_second(record.start, base.start) && steady->holds(header, record));
    };
    return share(
        count,
        step,
        step * length + header_size,
        [&](int64_t first, int64_t records, uint8_t* bytes) -> int64_t {
            if (!span.input->copy(span.located->end() + first * length,
                                  records * length + header_size,
                                  bytes)) {
                return 0;
            }
            Record record = codec.decode(bytes, base.start);
            if (!runs_on(base, record, static_cast<double>(first + 1) * duration)) {
                return 0;
            }
            int64_t done = 0;
            for (const uint8_t* header = bytes; done < records;
                 ++done, header += length) {
                // Only the header after a record shows that it was not cut.
                const Record next = codec.decode(header + length, base.start);
                if (!is_plain(base, record) || !is_tuned(header, record) ||
                    !runs_on(
                        base, next, static_cast<double>(first + done + 2) * duration)) {
                    break;
                }
                if (visit) {
                    Located& kept = d_decoded[first + done];
                    kept.offset = span.located->end() + (first + done) * length;
                    kept.record = record;
                    std::copy_n(header, header_size, kept.header.begin());
                }
                record = next;
            }
            codec.unpack_records(layout,
                                 bytes + header_size,
                                 done,
                                 scale,
                                 moved(out, first * layout.samples));
            return done;
        },
        [&](int64_t good) {
            for (; visit && visited < good; ++visited) {
                visit(d_decoded[visited]);
            }
        });
}

} // namespace gr::deepspace
