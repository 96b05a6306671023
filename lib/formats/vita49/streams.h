// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "formats/vita49/packet.h"

#include <map>
#include <set>

namespace gr::deepspace::vita49 {

constexpr size_t most_streams = 1024;

//! Counts the packets of each stream, and chooses a channel among them.
class Streams
{
public:
    void add(const StreamKey& key, const Packet& packet);
    //! The streams of samples, in the order of their channels.
    std::vector<StreamKey> channels() const;
    //! The stream whose contexts describe \p samples.
    StreamKey context_of(const StreamKey& samples) const;
    //! A channel counts from 0, and any higher number is a stream's id. Throws Error.
    StreamKey choose(std::optional<int> channel, const std::string& name) const;
    //! Says which stream is read, if there are several.
    std::string remark(std::optional<int> channel, const std::string& name) const;

private:
    std::string listing() const;

    std::map<StreamKey, int64_t> d_samples;
    std::set<StreamKey> d_contexts;
    int64_t d_most = 0;
};

} // namespace gr::deepspace::vita49
