// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/worker_pool.h"
#include "recordings/reader/record_cursor.h"

namespace gr::deepspace {

/*!
 * Reads and decodes long plain stretches of a file on two cores. Copying from the page
 * cache costs more than decoding, and a mapped file would crash the process if it shrank.
 * It stops at anything unusual, and leaves that to the record cursor.
 */
class ParallelDecoder
{
public:
    //! Fewer samples than this are not worth sharing out.
    static constexpr int64_t least_samples = 1 << 15;
    //! A piece stays in the second-level cache between its copy and its decoding.
    static constexpr int64_t piece_bytes = 1 << 16;

    //! Decodes the first \p count samples of a span. Returns how many it could.
    int64_t decode_span(const Codec& codec,
                        const Span& span,
                        int64_t count,
                        Scale scale,
                        const Places& out);

    using Visit = std::function<void(const Located& record)>;

    /*!
     * Decodes up to \p count whole records after the span's, as long as each runs on from
     * the one before. With \p steady, each must also lie in the span's second, under that
     * tuner's model. Returns how many it could.
     *
     * If there is a \p visit, the calling thread gives it each of those records in turn.
     * It does so while the other core goes on decoding, since tags take about as long.
     */
    int64_t decode_records(const Codec& codec,
                           Span span,
                           const Tuner* steady,
                           int64_t count,
                           Scale scale,
                           const Places& out,
                           const Visit& visit);

private:
    using Piece = std::function<int64_t(int64_t first, int64_t count, uint8_t* buffer)>;
    using Progress = std::function<void(int64_t good)>;

    /*!
     * Runs \p piece over [0, count) in steps, and returns how far all of them succeeded.
     * Between its own pieces, the calling thread tells \p progress how far that is so
     * far.
     */
    int64_t share(int64_t count,
                  int64_t step,
                  size_t buffer_size,
                  const Piece& piece,
                  const Progress& progress = {});

    WorkerPool d_workers;
    std::array<std::vector<uint8_t>, WorkerPool::workers> d_buffers;
    std::vector<Located> d_decoded;
};

} // namespace gr::deepspace
