// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/record.h"
#include "formats/field.h"

namespace gr::deepspace {

/*!
 * The twelve spare header bytes in which the sinks say how a record was padded:
 * "GD", a state, the count of seams, then the lead and the trail as 32-bit integers.
 */
struct PaddingNote {
    size_t offset;
    ByteOrder order;

    //! Sets the record's padding and flag. \p raised is the format's own error flag.
    void read(const uint8_t* header, bool raised, Record& record) const;

    //! Returns whether the format's own error flag must be raised.
    bool write(uint8_t* header, const Record& record) const;
};

} // namespace gr::deepspace
