// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/registry.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

namespace gr::deepspace {

const std::vector<const Codec*>& all_codecs()
{
    static const std::vector<const Codec*> codecs{
        &rdef_codec(), &rsr_codec(), &ifms_codec(), &radioastron_codec()
    };
    return codecs;
}

const Codec* find_codec(std::string_view name)
{
    for (const Codec* codec : all_codecs()) {
        if (codec->format().name == name) {
            return codec;
        }
    }
    return nullptr;
}

const Codec& codec_named(std::string_view name)
{
    if (const Codec* codec = find_codec(name)) {
        return *codec;
    }
    std::vector<std::string_view> names;
    for (const Codec* codec : all_codecs()) {
        names.push_back(codec->format().name);
    }
    throw ArgumentError(fmt::format(
        "{} is not a format; choose from {}", quoted(name), fmt::join(names, ", ")));
}

NamedFields name_fields(const Codec& codec, const std::vector<uint8_t>& header)
{
    const Format& format = codec.format();
    if (header.size() != format.header_size) {
        throw FormatError(fmt::format("an {} header has {} bytes, not {}",
                                      format.title,
                                      format.header_size,
                                      header.size()));
    }
    NamedFields named;
    for (const Field& field : format.fields) {
        if (codec.defines(header.data(), field)) {
            named.emplace_back(
                field.name,
                load_field(field, header.data(), codec.byte_order(header.data())));
        }
    }
    return named;
}

} // namespace gr::deepspace
