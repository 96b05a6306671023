// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/field.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <algorithm>
#include <cmath>

namespace gr::deepspace {
namespace {

std::string describe(const FieldValue& value)
{
    if (const auto* text = std::get_if<std::string>(&value)) {
        return quoted(*text);
    }
    return std::visit([](const auto& number) { return fmt::format("{}", number); },
                      value);
}

} // namespace

void store_real(const Field& field, uint8_t* header, ByteOrder order, double value)
{
    // The one NaN that the DSN's specifications name.
    uint64_t bytes = 0x7fffffffffffffff;
    if (field.type == Type::f32) {
        const auto narrow = static_cast<float>(value);
        std::memcpy(&bytes, &narrow, sizeof narrow);
    } else if (!std::isnan(value)) {
        std::memcpy(&bytes, &value, sizeof value);
    }
    store_bytes(header + field.offset, field.size(), order, bytes);
}

FieldValue load_field(const Field& field, const uint8_t* header, ByteOrder order)
{
    if (field.is_real()) {
        return load_real(field, header, order);
    }
    if (field.type == Type::text) {
        const uint8_t* text = header + field.offset;
        return std::string(text, std::find(text, text + field.size(), 0));
    }
    return load_integer(field, header, order);
}

void store_field(const Field& field,
                 uint8_t* header,
                 ByteOrder order,
                 const FieldValue& value)
{
    const auto refuse = [&](const std::string& wanted) {
        return ArgumentError(fmt::format(
            "the header field {} takes {}, not {}", field.name, wanted, describe(value)));
    };
    const auto* text = std::get_if<std::string>(&value);
    const auto* integer = std::get_if<int64_t>(&value);
    if (field.type == Type::text) {
        if (text == nullptr || text->size() > field.size()) {
            throw refuse(fmt::format("text of up to {} ASCII letter(s)", field.size()));
        }
        std::fill_n(header + field.offset, field.size(), 0);
        std::copy(text->begin(), text->end(), header + field.offset);
        return;
    }
    if (text != nullptr) {
        throw refuse("a number");
    }
    const double number =
        integer != nullptr ? static_cast<double>(*integer) : std::get<double>(value);
    if (field.is_real()) {
        store_real(field, header, order, number);
        return;
    }
    const double span = std::ldexp(1.0, field.bits());
    const double lowest = field.is_signed() ? -span / 2 : 0;
    if (number != std::floor(number) || number < lowest || number >= lowest + span) {
        throw refuse(
            fmt::format("a whole number from {} to {}", lowest, lowest + span - 1));
    }
    store_bytes(header + field.offset, field.size(), order, static_cast<int64_t>(number));
}

} // namespace gr::deepspace
