// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "formats/codec.h"

namespace gr::deepspace {

const Codec& rdef_codec();
const Codec& rsr_codec();
const Codec& ifms_codec();
const Codec& radioastron_codec();

const std::vector<const Codec*>& all_codecs();

//! Null if no format has this name.
const Codec* find_codec(std::string_view name);

//! Throws ArgumentError if no format has this name.
const Codec& codec_named(std::string_view name);

using NamedFields = std::vector<std::pair<std::string_view, FieldValue>>;

//! Every field that the header defines. Throws FormatError if its size is wrong.
NamedFields name_fields(const Codec& codec, const std::vector<uint8_t>& header);

} // namespace gr::deepspace
