// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/framed/frame_index.h"
#include "files/byte_window.h"
#include <gnuradio/deepspace/errors.h>

#include <fmt/format.h>
#include <algorithm>
#include <cstring>

namespace gr::deepspace {
namespace {

constexpr int64_t longest_read = 1 << 17;
//! Fewer bytes than this between two payloads are read with them.
constexpr int64_t long_skip = 3072;

} // namespace

bool FrameIndex::Page::takes(uint64_t next)
{
    constexpr int64_t most_listed = 4096;
    constexpr int64_t worth_a_page = 64;
    const auto distance = static_cast<int64_t>(next - offset);
    stride = frames == 1 ? distance : stride;
    if (listed.empty() && next == offset_of(frames)) {
        ++frames;
        return true;
    }
    const auto fits = [](int64_t bytes) {
        return std::abs(bytes) < INT32_MAX / worth_a_page;
    };
    if (frames >= (listed.empty() ? worth_a_page : most_listed) || !fits(stride) ||
        std::abs(distance) > INT32_MAX) {
        listed.shrink_to_fit();
        return false;
    }
    while (static_cast<int64_t>(listed.size()) < frames) {
        listed.push_back(
            static_cast<int32_t>(static_cast<int64_t>(listed.size()) * stride));
    }
    listed.push_back(static_cast<int32_t>(distance));
    ++frames;
    return true;
}

void FrameIndex::require_room(size_t count) const
{
    if (count >= most_breaks) {
        throw FormatError(
            fmt::format("{}: has more than {} gaps or changes of layout, which "
                        "is past the limit; cut it into shorter files",
                        d_name,
                        most_breaks));
    }
}

void FrameIndex::use(const Fields& fields)
{
    if (!d_fields.empty() && fields.complex != is_complex()) {
        throw FormatError(
            fmt::format("{}: changes between real and complex samples", d_name));
    }
    require_room(d_fields.size());
    d_fields.push_back(fields);
}

void FrameIndex::begin(const FrameRun& run)
{
    require_room(d_runs.size());
    d_runs.push_back(run);
}

void FrameIndex::open_page(uint64_t offset, int64_t samples, int32_t fields)
{
    d_pages.push_back({ d_samples, samples, 1, offset, 0, {}, fields });
}

void FrameIndex::add(uint64_t offset, int64_t samples)
{
    const auto fields = static_cast<int32_t>(d_fields.size()) - 1;
    const bool is_alike = !d_pages.empty() && d_pages.back().samples_each == samples &&
                          d_pages.back().fields == fields;
    if (!is_alike || !d_pages.back().takes(offset)) {
        require_room(is_alike ? 0 : d_changes++);
        open_page(offset, samples, fields);
    }
    d_samples += samples;
    d_runs.back().samples += samples;
}

void FrameIndex::add_zeros(int64_t samples)
{
    if (!d_pages.empty() && d_pages.back().fields < 0) {
        d_pages.back().samples_each += samples;
    } else {
        open_page(0, samples, -1);
    }
    d_samples += samples;
    d_runs.back().samples += samples;
}

//! Decodes what one read of the file gives. Returns 0 if the file lacks it.
int64_t
FrameIndex::read_page(const Page& page, int64_t first, int64_t count, float* out) const
{
    const Fields& fields = d_fields[page.fields];
    const int64_t each = page.samples_each;
    const int64_t frame = first / each;
    const int64_t within = first % each;
    const int64_t at_once =
        std::max<int64_t>(8 * longest_read / (fields.step * fields.width), 1);
    int64_t taken = std::min({ count, each - within, at_once });
    const uint64_t begin = page.offset_of(frame) + fields.begin_of(within);
    uint64_t end = page.offset_of(frame) + fields.end_of(within + taken - 1);
    const int64_t lead = fields.begin_of(0);
    const int64_t length = fields.end_of(each - 1);
    for (int64_t next = frame + 1;
         taken < count && within + taken == (next - frame) * each;
         ++next) {
        const uint64_t offset = page.offset_of(next);
        if (offset + lead < end || offset + lead > end + long_skip ||
            offset + length > begin + longest_read) {
            break;
        }
        end = offset + length;
        taken = std::min(count, taken + each);
    }
    thread_local std::vector<uint8_t> bytes;
    bytes.resize(std::max<size_t>(bytes.size(), end - begin + field_slack));
    const ByteSource& source = begin < second_source ? *d_source : *d_second;
    if (read_source(source, d_name, begin % second_source, end - begin, bytes.data()) <
        end - begin) {
        return 0;
    }
    for (int64_t done = 0, number = frame, at = within; done < taken; ++number, at = 0) {
        const int64_t samples = std::min(taken - done, each - at);
        const uint64_t offset = page.offset_of(number) + fields.begin_of(at) - begin;
        unpack_fields(fields, &bytes[offset], at, samples, out + done * fields.values());
        done += samples;
    }
    return taken;
}

int64_t FrameIndex::read_samples(int64_t first, int64_t count, float* out) const
{
    const int values = is_complex() ? 2 : 1;
    int64_t done = 0;
    for (int64_t taken = 1; done < count && taken > 0; done += taken) {
        const Page& page =
            *(std::partition_point(
                  d_pages.begin(),
                  d_pages.end(),
                  [&](const Page& each) { return each.first_sample <= first + done; }) -
              1);
        const int64_t within = first + done - page.first_sample;
        taken = std::min(count - done, page.frames * page.samples_each - within);
        if (page.fields < 0) {
            std::fill_n(out + done * values, taken * values, 0.0F);
        } else {
            taken = read_page(page, within, taken, out + done * values);
        }
    }
    return done;
}

size_t FrameIndex::read(uint64_t offset, size_t size, uint8_t* to) const
{
    const size_t unit = sample_bytes();
    if (offset >= this->size()) {
        return 0;
    }
    size = std::min<uint64_t>(size, this->size() - offset);
    const auto first = static_cast<int64_t>(offset / unit);
    const size_t skip = offset % unit;
    const auto count = static_cast<int64_t>((skip + size + unit - 1) / unit);
    if (skip == 0 && size % unit == 0 &&
        reinterpret_cast<uintptr_t>(to) % alignof(float) == 0) {
        return unit * read_samples(first, count, reinterpret_cast<float*>(to));
    }
    std::vector<float> whole(2 * count);
    const size_t got = unit * read_samples(first, count, whole.data());
    size = std::min(size, got - std::min(got, skip));
    std::memcpy(to, reinterpret_cast<const uint8_t*>(whole.data()) + skip, size);
    return size;
}

} // namespace gr::deepspace
