// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <filesystem>
#include <optional>

namespace gr::deepspace {

//! Where a path's symbolic links end. The file there need not exist.
struct LinkEnd {
    std::filesystem::path path;
    //! Set if they lead to a descriptor that this program has open, as /dev/stdout does.
    std::optional<int> descriptor;
};

inline LinkEnd follow_links(const std::filesystem::path& path)
{
    namespace fs = std::filesystem;
    constexpr int most_links = 40;
    std::error_code ignored;
    LinkEnd end{ fs::absolute(path, ignored), {} };
    for (int link = 0; link < most_links && fs::is_symlink(end.path, ignored); ++link) {
        const fs::path folder = end.path.parent_path();
        if (fs::equivalent(folder, "/proc/self/fd", ignored)) {
            end.descriptor = std::stoi(end.path.filename());
        }
        end.path = folder / fs::read_symlink(end.path, ignored);
    }
    return end;
}

} // namespace gr::deepspace
