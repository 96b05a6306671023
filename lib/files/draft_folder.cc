// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/draft_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <map>
#include <mutex>
#include <random>
#include <string>

namespace gr::deepspace {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view prefix = ".gr-deepspace-";
constexpr std::string_view suffix = ".partial";

//! The descriptor is not open if another program has the lock.
Descriptor locked(const fs::path& folder)
{
    Descriptor opened(
        ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    return opened && ::flock(opened.get(), LOCK_EX | LOCK_NB) == 0 ? std::move(opened)
                                                                   : Descriptor();
}

void remove_abandoned(const fs::path& parent)
{
    std::error_code failure;
    for (fs::directory_iterator entry(parent, failure); entry != fs::directory_iterator();
         entry.increment(failure)) {
        const fs::path& path = entry->path();
        // An empty one may have been made just now, and not yet be locked.
        if (path.extension() == suffix &&
            path.filename().string().rfind(prefix, 0) == 0 &&
            !fs::is_empty(path, failure) && locked(path)) {
            fs::remove_all(path, failure);
        }
    }
}

} // namespace

std::shared_ptr<DraftFolder> DraftFolder::in(const fs::path& parent)
{
    static std::mutex mutex;
    static std::map<fs::path, std::weak_ptr<DraftFolder>> in_use;
    const std::lock_guard lock(mutex);
    for (auto each = in_use.begin(); each != in_use.end();) {
        each = each->second.expired() ? in_use.erase(each) : std::next(each);
    }
    std::shared_ptr<DraftFolder> folder = in_use[parent].lock();
    if (folder) {
        return folder;
    }
    remove_abandoned(parent);
    const std::string number = std::to_string(std::random_device()());
    const fs::path path = parent / (std::string(prefix) + number + std::string(suffix));
    if (::mkdir(path.c_str(), S_IRWXU) == 0) {
        in_use[parent] = folder = std::make_shared<DraftFolder>(path);
    }
    return folder;
}

DraftFolder::DraftFolder(fs::path path) : d_path(std::move(path)), d_lock(locked(d_path))
{
}

DraftFolder::~DraftFolder() { ::rmdir(d_path.c_str()); }

} // namespace gr::deepspace
