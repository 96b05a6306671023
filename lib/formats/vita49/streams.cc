// SPDX-License-Identifier: GPL-3.0-or-later

#include "formats/vita49/streams.h"
#include <gnuradio/deepspace/errors.h>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

namespace gr::deepspace::vita49 {

void Streams::add(const StreamKey& key, const Packet& packet)
{
    if (packet.kind == Packet::Kind::samples) {
        if (const auto known = d_samples.find(key); known != d_samples.end()) {
            d_most = std::max(d_most, ++known->second);
        } else if (d_samples.size() <= most_streams) {
            d_samples[key] = 1;
        }
    } else if (packet.kind == Packet::Kind::context &&
               d_contexts.size() <= most_streams) {
        d_contexts.insert(key);
    }
}

std::vector<StreamKey> Streams::channels() const
{
    // A few packets are damage, or other traffic that looks like them by chance.
    std::vector<StreamKey> keys;
    for (const auto& [key, count] : d_samples) {
        if (count >= 4 || 4 * count > d_most || d_contexts.count(key) != 0) {
            keys.push_back(key);
        }
    }
    return keys;
}

StreamKey Streams::context_of(const StreamKey& samples) const
{
    // A context may go to another port, or have an id of its own, if no doubt results.
    std::vector<StreamKey> free;
    const std::vector<StreamKey> all = channels();
    std::copy_if(d_contexts.begin(),
                 d_contexts.end(),
                 std::back_inserter(free),
                 [&](const StreamKey& key) {
                     return d_samples.count(key) == 0 &&
                            (key.id == samples.id || all.size() == 1);
                 });
    const bool is_sole = std::count_if(all.begin(), all.end(), [&](const StreamKey& key) {
                             return key.id == samples.id;
                         }) == 1;
    return d_contexts.count(samples) == 0 && free.size() == 1 && is_sole ? free.front()
                                                                         : samples;
}

std::string Streams::listing() const
{
    constexpr size_t most_listed = 16;
    std::vector<std::string> parts;
    for (const StreamKey& key : channels()) {
        parts.push_back(
            fmt::format("{} is stream {}{}",
                        parts.size(),
                        key.id,
                        key.port != 0 ? fmt::format(" on port {}", key.port) : ""));
        if (parts.size() == most_listed) {
            break;
        }
    }
    return fmt::format("channel {}", fmt::join(parts, ", "));
}

StreamKey Streams::choose(std::optional<int> channel, const std::string& name) const
{
    const std::vector<StreamKey> keys = channels();
    if (keys.empty() || keys.size() > most_streams) {
        throw FormatError(
            keys.empty()
                ? fmt::format("{}: holds no VITA 49 packet of samples", name)
                : fmt::format("{}: has more than {} streams", name, most_streams));
    }
    const auto number = static_cast<uint32_t>(channel.value_or(0));
    const auto found =
        number < keys.size()
            ? keys.begin() + number
            : std::find_if(keys.begin(), keys.end(), [&](const StreamKey& key) {
                  return key.id == number;
              });
    if (found == keys.end()) {
        throw ArgumentError(
            fmt::format("{}: has no channel {}; {}", name, number, listing()));
    }
    return *found;
}

std::string Streams::remark(std::optional<int> channel, const std::string& name) const
{
    const size_t count = channels().size();
    if (count < 2 ||
        (channel && choose(channel, name).id == static_cast<uint32_t>(*channel))) {
        return {};
    }
    return channel
               ? fmt::format("{}: {}", name, listing())
               : fmt::format("{}: the first of {} channels is taken; see `channel`: {}",
                             name,
                             count,
                             listing());
}

} // namespace gr::deepspace::vita49
