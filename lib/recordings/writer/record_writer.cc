// SPDX-License-Identifier: GPL-3.0-or-later

#include "recordings/writer/record_writer.h"

#include <algorithm>
#include <utility>

namespace gr::deepspace {
namespace {

//! This value becomes code 0 or -1, by its sign, at any gain that the writer accepts.
constexpr float faint = 1e-20F;
constexpr std::array<Sample, 4> corners{
    { { -faint, -faint }, { faint, -faint }, { -faint, faint }, { faint, faint } }
};

//! SplitMix64's mixer. Padding depends only on its time, so a copy has the same bytes.
uint64_t scramble(uint64_t value)
{
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

} // namespace

void RecordWriter::open(const Record& record, const HeaderBytes& header)
{
    d_state.open = true;
    d_state.record = record;
    d_state.header = header;
    d_state.slot = 0;
    d_encoder.flag(d_state.header.data(), record);
    // A pipe cannot be amended, so its record stays in memory until it is closed.
    size_t room = 0;
    std::copy_n(d_state.header.begin(),
                d_header_size,
                d_output.reserve(
                    d_output.seekable() ? d_header_size : record.layout.length, room));
    d_state.offset = d_output.position();
    d_output.commit(d_header_size);
    pad_to(record.padding.lead);
}

void RecordWriter::append(const Sample* samples, int64_t count)
{
    put(samples, count);
    if (room() == 0) {
        close();
    }
}

void RecordWriter::skip_to(int64_t slot)
{
    flag();
    pad_to(slot);
}

void RecordWriter::flag()
{
    if (!std::exchange(d_state.record.flagged, true)) {
        amend(d_state.header);
    }
}

void RecordWriter::amend(const HeaderBytes& header)
{
    d_state.header = header;
    d_encoder.flag(d_state.header.data(), record());
    d_output.amend(d_state.offset, d_state.header.data(), d_header_size);
}

void RecordWriter::close()
{
    if (!std::exchange(d_state.open, false)) {
        return;
    }
    if (room() != record().padding.trail) {
        d_state.record.padding.trail = room();
        amend(d_state.header);
    }
    pad_to(record().layout.samples);
    if (!d_output.seekable()) {
        d_output.submit();
    }
}

void RecordWriter::suspend()
{
    if (is_open() && d_output.seekable()) {
        d_suspended = { d_state, d_output.position() };
    }
    close();
}

void RecordWriter::resume()
{
    if (d_suspended) {
        // The header keeps its note of the padding until the padding has been
        // overwritten.
        const int64_t trail = record().padding.trail;
        d_state = d_suspended->first;
        d_state.record.padding.trail = trail;
        d_output.seek(d_suspended->second);
        d_suspended.reset();
    }
}

void RecordWriter::pad_to(int64_t slot)
{
    if (d_state.slot >= slot) {
        return;
    }
    const uint64_t seed = scramble(record().start.seconds) +
                          to_count(record().start.fraction * record().layout.rate.hz());
    std::vector<Sample> padding(std::min<int64_t>(slot - d_state.slot, 4096));
    while (d_state.slot < slot) {
        padding.resize(std::min<size_t>(padding.size(), slot - d_state.slot));
        uint64_t place = seed + d_state.slot;
        for (Sample& sample : padding) {
            const uint64_t signs = scramble(place++ * 0x9e3779b97f4a7c15);
            sample = corners[signs >> 1 & 3];
        }
        put(padding.data(), padding.size());
    }
}

void RecordWriter::put(const Sample* samples, size_t count)
{
    const size_t per_word = 16 / record().layout.bits;
    d_state.slot += static_cast<int64_t>(count);
    if (d_state.carried > 0) {
        const size_t taken = std::min(count, per_word - d_state.carried);
        std::copy_n(samples, taken, &d_state.carry[d_state.carried]);
        d_state.carried += taken;
        if (d_state.carried < per_word) {
            return;
        }
        put_words(d_state.carry.data(), per_word);
        samples += taken;
        count -= taken;
    }
    d_state.carried = count % per_word;
    put_words(samples, count - d_state.carried);
    std::copy_n(
        samples + count - d_state.carried, d_state.carried, d_state.carry.begin());
}

void RecordWriter::put_words(const Sample* samples, size_t count)
{
    const Packing& packing = Packing::of(d_encoder.word_order(), record().layout.bits);
    const size_t per_word = packing.samples_per_word();
    while (count > 0) {
        size_t room = 0;
        uint8_t* to = d_output.reserve(4, room);
        const size_t words = std::min(count / per_word, room / 4);
        pack(packing, samples, words * per_word, d_gain, to, d_state.counts);
        d_output.commit(words * 4);
        samples += words * per_word;
        count -= words * per_word;
    }
}

} // namespace gr::deepspace
