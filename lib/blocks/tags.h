// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "pipeline/marks.h"

#include <pmt/pmt.h>
#include <functional>

namespace gr::deepspace {

using TagSink = std::function<void(const pmt::pmt_t& key, const pmt::pmt_t& value)>;

//! Turns marks into stream tags.
void to_tags(const Marks& marks, const TagSink& add);

//! Gathers the tags of one sample as marks.
class TagReader
{
public:
    //! Returns false for a key that is not ours. Throws ArgumentError for a bad value.
    bool add(const pmt::pmt_t& key, const pmt::pmt_t& value);
    Marks marks() const;

private:
    Marks d_marks;
    bool d_leap = false;
};

pmt::pmt_t to_pmt(const Time& time);
//! Cheaper than dict_add, which searches for the key first.
pmt::pmt_t dictionary(std::initializer_list<std::pair<pmt::pmt_t, pmt::pmt_t>> entries);
//! Nil unless \p dict is a dictionary with this key.
pmt::pmt_t entry(const pmt::pmt_t& dict, const pmt::pmt_t& key);

//! Nothing unless the value is a tuple of whole seconds and a fraction.
std::optional<Time> time_from_pmt(const pmt::pmt_t& value);
//! Nothing unless the value is a real number or an integer.
std::optional<double> number_from_pmt(const pmt::pmt_t& value);

//! A dictionary of a header's fields, and `format`.
pmt::pmt_t named_header(const StoredHeader& header);

//! The value of a message that is a (key . value) pair, a one-entry dictionary, or bare.
pmt::pmt_t message_value(const pmt::pmt_t& message);

} // namespace gr::deepspace
