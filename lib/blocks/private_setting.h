// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <cstring>
#include <functional>
#include <optional>

namespace gr::deepspace {

/*!
 * Reads a setting for which a stock block has no getter. No layout is assumed: a block of
 * the same class is made with a value that is easy to recognise, and is searched for it.
 */
template <typename Value>
class PrivateSetting
{
public:
    template <typename IsKnownValue>
    PrivateSetting(const gr::block& model, const IsKnownValue& is_known_value)
    {
        // A class's own members lie between its start and its virtual bases.
        const auto* base =
            reinterpret_cast<const char*>(static_cast<const gr::basic_block*>(&model));
        const auto size = static_cast<size_t>(base - start_of(model));
        int found = 0;
        for (size_t at = 0; at + sizeof(Value) <= size; at += alignof(Value)) {
            if (is_known_value(value_at(model, at))) {
                d_offset = at;
                ++found;
            }
        }
        d_offset = found == 1 ? d_offset : std::nullopt;
    }

    //! False if this version of GNU Radio does not keep the value in exactly one place.
    bool is_found() const { return d_offset.has_value(); }
    Value of(const gr::block& block) const { return value_at(block, d_offset.value()); }

private:
    static const char* start_of(const gr::block& block)
    {
        return static_cast<const char*>(dynamic_cast<const void*>(&block));
    }

    static Value value_at(const gr::block& block, size_t offset)
    {
        Value value;
        std::memcpy(&value, start_of(block) + offset, sizeof(Value));
        return value;
    }

    std::optional<size_t> d_offset;
};

} // namespace gr::deepspace
