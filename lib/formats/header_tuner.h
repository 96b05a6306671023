// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "formats/codec.h"

namespace gr::deepspace {

//! The tuner of a format in which every header holds the whole model.
class HeaderTuner final : public Tuner
{
public:
    using Read = Tuning (*)(const uint8_t* header, const Record& record);

    explicit HeaderTuner(Read read) : d_read(read) {}

    bool update(const uint8_t* header,
                const Record& record,
                int64_t /*sample*/,
                bool /*renew*/) override
    {
        const Downconversion before = d_tuning.model;
        d_tuning = d_read(header, record);
        return !identical(before, d_tuning.model);
    }

    bool holds(const uint8_t* header, const Record& record) const override
    {
        return identical(d_read(header, record).model, d_tuning.model);
    }

    const Tuning& tuning(int /*subchannel*/) const override { return d_tuning; }

private:
    Read d_read;
    Tuning d_tuning;
};

} // namespace gr::deepspace
