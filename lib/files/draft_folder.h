// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/descriptor.h"

#include <filesystem>
#include <memory>

namespace gr::deepspace {

/*!
 * A hidden folder for files that are not yet whole. It is locked while it is in use, so
 * one that a killed program has left can be told, and is removed when the next is made
 * beside it.
 */
class DraftFolder
{
public:
    //! Returns the program's one within \p parent; null, with errno set, if none can be
    //! made.
    static std::shared_ptr<DraftFolder> in(const std::filesystem::path& parent);

    explicit DraftFolder(std::filesystem::path path);
    ~DraftFolder();
    DraftFolder(const DraftFolder&) = delete;
    DraftFolder& operator=(const DraftFolder&) = delete;

    const std::filesystem::path& path() const { return d_path; }

private:
    const std::filesystem::path d_path;
    const Descriptor d_lock;
};

} // namespace gr::deepspace
