// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::deepspace {

//! So many bytes after the last field may be read, though their values do not matter.
constexpr size_t field_slack = 16;

//! Where one channel's values lie among the equal fields of a payload, and what they
//! mean.
struct Fields {
    //! The bits of a value, from 1 to 16. They come first in their field.
    int bits = 16;
    int width = 16;
    //! Whether the payload is read from each byte's highest bit on, or from its lowest.
    bool high_first = true;
    //! No field crosses into the next word of 32 bits.
    bool within_words = false;
    //! Q is the field after I.
    bool complex = true;
    //! The spectrum is stored inverted, and is turned the right way round.
    bool mirrored = false;
    //! The channel's first field, and the fields from one of its samples to the next.
    int64_t first = 0;
    int64_t step = 2;
    //! The value of each code. Without it, codes are two's complement times `scale`.
    std::shared_ptr<const std::vector<float>> levels;
    float scale = 1;

    int values() const { return complex ? 2 : 1; }
    int64_t bit_of(int64_t field) const
    {
        const int each = 32 / width;
        return within_words ? field / each * 32 + field % each * width : field * width;
    }
    //! The bytes of a payload at which a sample begins, and before which it ends.
    int64_t begin_of(int64_t sample) const { return bit_of(first + sample * step) / 8; }
    int64_t end_of(int64_t sample) const
    {
        return (bit_of(first + sample * step + values() - 1) + bits + 7) / 8;
    }
};

//! Decodes \p count samples from \p sample on. \p bytes is the byte at which that begins.
void unpack_fields(const Fields& fields,
                   const uint8_t* bytes,
                   int64_t sample,
                   int64_t count,
                   float* out);

//! The plain form of unpack_fields, which takes every layout.
void unpack_fields_reference(const Fields& fields,
                             const uint8_t* bytes,
                             int64_t sample,
                             int64_t count,
                             float* out);

} // namespace gr::deepspace
