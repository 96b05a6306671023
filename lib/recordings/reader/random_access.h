// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "recordings/reader/reader.h"

namespace gr::deepspace {

//! A recording as an array of samples.
class RandomAccess
{
public:
    //! With \p thorough, every header is read, however many there are.
    RandomAccess(const ReadOptions& options, const Warn& warn, bool thorough);

    const Timeline& timeline() const { return *d_timeline; }
    const Reader& reader() const { return d_reader; }

    //! Returns how many samples were read. That is fewer than asked only at the
    //! recording's end.
    int64_t read(int64_t index, std::vector<Sample*> out, int64_t count);
    double frequency(int64_t index, size_t output);
    double phase(int64_t index, size_t output);

private:
    //! Returns false at the end.
    bool reach(int64_t index);
    bool is_at(int64_t index);

    const ReadOptions d_options;
    const Warn d_warn;
    Reader d_reader;
    std::optional<Timeline> d_timeline;
    //! The index of the reader's next sample; negative where that is not known.
    int64_t d_index = -1;
};

} // namespace gr::deepspace
