// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags.h"

#include <gnuradio/tags.h>
#include <algorithm>

namespace gr::deepspace {

/*!
 * Cuts \p count items from offset \p first at their tags, and gives \p visit each run as
 * (place, count, marks, foreign tags). The marks are nothing where no tag was ours.
 */
template <typename Visit>
void for_each_run(std::vector<gr::tag_t>& tags,
                  uint64_t first,
                  size_t count,
                  const Visit& visit)
{
    std::stable_sort(tags.begin(), tags.end(), gr::tag_t::offset_compare);
    auto tag = tags.begin();
    for (size_t done = 0; done < count;) {
        TagReader reader;
        bool marked = false;
        std::vector<gr::tag_t> foreign;
        for (; tag != tags.end() && tag->offset <= first + done; ++tag) {
            if (reader.add(tag->key, tag->value)) {
                marked = true;
            } else {
                foreign.push_back(*tag);
            }
        }
        const size_t end = tag != tags.end() ? tag->offset - first : count;
        visit(done,
              end - done,
              marked ? std::optional(reader.marks()) : std::nullopt,
              foreign);
        done = end;
    }
}

} // namespace gr::deepspace
