// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/vlbi/frame_walk.h"
#include "core/calendar.h"
#include "core/leap_seconds.h"
#include "core/record.h"

#include <cstring>

namespace gr::deepspace {
namespace {

using Words = std::array<uint32_t, 8>;

constexpr uint32_t mark5b_sync = 0xabaddeed;
constexpr uint32_t fill_pattern = 0x11223344;
constexpr uint32_t thread_bits = 0x3ffU << 16;
constexpr uint64_t longest_frame = 1 << 24;
constexpr size_t most_threads = 1024;

std::optional<Words> words_at(ByteWindow& file, uint64_t offset)
{
    const uint8_t* bytes = file.at(offset, sizeof(Words));
    if (bytes == nullptr) {
        return {};
    }
    Words words;
    std::memcpy(words.data(), bytes, sizeof words);
    return words;
}

bool is_of(const VlbiLayout& layout, const Words& words)
{
    const Words& known = layout.words;
    return layout.is_mark5b
               ? words[0] == mark5b_sync
               : words[2] == known[2] && ((words[3] ^ known[3]) & ~thread_bits) == 0 &&
                     ((words[0] ^ known[0]) >> 30 & 1) == 0;
}

//! Returns the start of one of VDIF's half years, with the leap seconds added.
int64_t epoch_start(uint32_t epoch)
{
    static const auto starts = [] {
        std::array<int64_t, 64> all{};
        for (int64_t number = 0; number < 64; ++number) {
            const int64_t year = 2000 + number / 2;
            const int64_t day = number % 2 == 0 ? 1 : 182 + (year % 4 == 0 ? 1 : 0);
            all[number] =
                with_leap_seconds(to_time({ year, day, 0 }).value_or(Time{}).seconds);
        }
        return all;
    }();
    return starts[epoch % 64];
}

VlbiFrame vdif_frame(uint64_t offset, const Words& words)
{
    return { offset,
             epoch_start(words[1] >> 24) + (words[0] & 0x3fffffff),
             static_cast<int32_t>(words[1] & 0xffffff),
             static_cast<int32_t>((words[3] & thread_bits) >> 16),
             words[0] >> 31 == 0 };
}

//! The time is three decimal digits of the Modified Julian Date, and five of the second.
std::optional<VlbiFrame> mark5b_frame(uint64_t offset, const Words& words, int64_t near)
{
    constexpr int64_t mjd_of_1970 = 40587;
    int64_t digits = 0;
    for (int shift = 28; shift >= 0; shift -= 4) {
        const uint32_t digit = words[2] >> shift & 15;
        if (digit > 9) {
            return {};
        }
        digits = 10 * digits + digit;
    }
    const int64_t earliest = near / seconds_per_day - 500;
    const int64_t day =
        earliest + ((digits / 100000 - mjd_of_1970 - earliest) % 1000 + 1000) % 1000;
    const bool is_fill = std::all_of(words.begin() + 4, words.end(), [](uint32_t word) {
        return word == fill_pattern;
    });
    return VlbiFrame{ offset,
                      with_leap_seconds(day * seconds_per_day) + digits % 100000,
                      static_cast<int32_t>(words[1] & 0x7fff),
                      0,
                      !is_fill };
}

bool could_be_vdif(const VlbiLayout& layout)
{
    const Words& words = layout.words;
    const uint64_t length = layout.frame_bytes();
    return words[0] >> 31 == 0 && words[1] >> 30 == 0 && words[2] >> 29 <= 1 &&
           length > layout.header_bytes() && length >= sizeof(Words) &&
           length <= longest_frame && (words[2] >> 24 & 31) <= 16;
}

//! Whether a frame that follows soon has the same layout, and is another of about that
//! time.
bool is_borne_out(ByteWindow& file, const VlbiLayout& layout, uint64_t slots)
{
    const uint64_t length = layout.frame_bytes();
    const VlbiFrame first = vdif_frame(0, layout.words);
    for (uint64_t slot = 1; slot <= slots; ++slot) {
        const auto words = words_at(file, layout.first_offset + slot * length);
        if (!words) {
            return layout.first_offset == 0 && slot == 1 && length == file.size();
        }
        const VlbiFrame next = vdif_frame(0, *words);
        if (is_of(layout, *words) && *words != layout.words &&
            std::abs(next.second - first.second) <= 64) {
            return true;
        }
    }
    return false;
}

/*!
 * Judges a frame after which the next header is out of step. Either junk came between
 * them, or bytes were lost, and then the frame's end is not its own.
 */
class Succession
{
public:
    void note(const std::optional<VlbiFrame>& before, const VlbiFrame& frame)
    {
        if (before) {
            d_next_thread[before->thread] = frame.thread;
        }
        d_latest[frame.thread] = frame;
    }

    bool lacks_none(const VlbiFrame& before, const VlbiFrame& frame) const
    {
        const VlbiFrame& own = d_latest[frame.thread];
        const bool follows = frame.second == own.second
                                 ? frame.number == own.number + 1
                                 : frame.second == own.second + 1 && frame.number == 0;
        return follows && d_next_thread[before.thread] == frame.thread;
    }

private:
    std::vector<int32_t> d_next_thread = std::vector<int32_t>(most_threads);
    std::vector<VlbiFrame> d_latest = std::vector<VlbiFrame>(most_threads);
};

//! Returns where the next header is, or the size of the file.
uint64_t search(ByteWindow& file, const VlbiLayout& layout, uint64_t from)
{
    const size_t mark_at = layout.is_mark5b ? 0 : 8;
    const uint32_t mark = layout.is_mark5b ? mark5b_sync : layout.words[2];
    while (from + sizeof(Words) <= file.size()) {
        const size_t size = std::min<uint64_t>(file.size() - from - mark_at, 2048);
        const uint8_t* bytes = file.at(from + mark_at, size);
        if (bytes == nullptr) {
            break;
        }
        const auto* found =
            static_cast<const uint8_t*>(::memmem(bytes, size, &mark, sizeof mark));
        from += found != nullptr ? found - bytes : size - (sizeof mark - 1);
        if (found != nullptr) {
            if (const auto words = words_at(file, from); words && is_of(layout, *words)) {
                return from;
            }
            ++from;
        }
    }
    return file.size();
}

std::optional<VlbiLayout>
first_borne_out(ByteWindow& file, uint64_t within, uint64_t slots)
{
    // Bytes that pass for many headers by chance, or by design, must not take long.
    int64_t tries = 100000;
    ByteWindow ahead(file.name(), file.source(), [](uint64_t /*offset*/) {});
    VlbiLayout layout;
    for (; layout.first_offset < within && tries > 0; ++layout.first_offset) {
        const auto words = words_at(file, layout.first_offset);
        if (!words) {
            break;
        }
        layout.words = *words;
        if (could_be_vdif(layout)) {
            if (is_borne_out(ahead, layout, slots)) {
                return layout;
            }
            --tries;
        }
    }
    return {};
}

} // namespace

std::optional<VlbiLayout> find_vdif(ByteWindow& file, uint64_t within)
{
    // A header that is read some bytes off can meet another by chance, but seldom the
    // next.
    const auto sure = first_borne_out(file, within, 1);
    return sure ? sure : first_borne_out(file, within, 16);
}

PassedOver walk_frames(ByteWindow& file,
                       const VlbiLayout& layout,
                       const std::function<bool(const VlbiFrame&)>& visit)
{
    const uint64_t length = layout.frame_bytes();
    PassedOver passed;
    uint64_t used = 0;
    const auto pass_to = [&](uint64_t offset) {
        passed.first_offset = passed.bytes == 0 ? used : passed.first_offset;
        passed.bytes += offset - used;
    };
    Succession succession;
    std::optional<VlbiFrame> held;
    for (uint64_t offset = search(file, layout, 0), before = offset;;) {
        auto words = words_at(file, offset);
        if (offset < file.size() && !(words && is_of(layout, *words))) {
            offset = search(file, layout, before + 1);
            words = words_at(file, offset);
        }
        std::optional<VlbiFrame> frame;
        if (words) {
            frame = layout.is_mark5b ? mark5b_frame(offset, *words, layout.near)
                                     : vdif_frame(offset, *words);
        }
        const uint64_t distance = std::min(offset, file.size()) - before;
        if (held && distance >= length &&
            (distance % length == 0 || !frame || succession.lacks_none(*held, *frame))) {
            pass_to(held->offset);
            used = held->offset + length;
            if (!visit(*held)) {
                return passed;
            }
        }
        if (!words) {
            pass_to(file.size());
            return passed;
        }
        if (frame) {
            succession.note(held, *frame);
        }
        held = frame;
        before = offset;
        offset += length;
    }
}

} // namespace gr::deepspace
