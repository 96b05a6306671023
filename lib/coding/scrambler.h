// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/stage.h"
#include <gnuradio/deepspace/link.h>

namespace gr::deepspace {

//! The register of a self-synchronising scrambler or descrambler. Both hold the scrambled
//! bits.
class ScramblerRegister
{
public:
    explicit ScramblerRegister(const Scrambling& scrambling) : d_scrambling(scrambling) {}

    unsigned scramble(unsigned bit) { return shift_in(bit ^ mask()); }
    unsigned descramble(unsigned bit)
    {
        const unsigned plain = bit ^ mask();
        shift_in(bit);
        return plain;
    }

private:
    static constexpr unsigned longest_run = 31;

    unsigned mask() const
    {
        const unsigned sum = __builtin_parityll(d_bits & d_scrambling.taps);
        return d_scrambling.is_iess_308 && d_run != longest_run ? sum ^ 1U : sum;
    }

    // IESS-308 counts while the bits at delays 1 and 9 agree, and so breaks up short
    // cycles.
    unsigned shift_in(unsigned bit)
    {
        d_run = ((d_bits ^ d_bits >> 8U) & 1U) != 0 ? 0 : (d_run + 1) % (longest_run + 1);
        d_bits = d_bits << 1U | bit;
        return bit;
    }

    Scrambling d_scrambling;
    uint64_t d_bits = 0;
    unsigned d_run = 0;
};

class Descrambler final : public Stage<uint8_t, uint8_t>
{
public:
    explicit Descrambler(const Scrambling& scrambling) : d_register(scrambling) {}

    void push(const uint8_t* bits,
              size_t count,
              const Marks& marks,
              Marked<uint8_t>& out) override
    {
        if (count != 0) {
            out.marks.emplace_back(out.items.size(), marks);
        }
        for (size_t at = 0; at < count; ++at) {
            out.items.push_back(d_register.descramble(bits[at] & 1U));
        }
    }

private:
    ScramblerRegister d_register;
};

} // namespace gr::deepspace
