// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/claim.h"
#include "core/text.h"
#include "files/links.h"
#include <gnuradio/deepspace/errors.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <algorithm>
#include <map>
#include <mutex>

namespace gr::deepspace {
namespace {

namespace fs = std::filesystem;

struct Reader {
    fs::path path;
    std::function<Claim::Reading()> state;
};

struct Claims {
    std::recursive_mutex mutex;
    uint64_t count = 0;
    std::map<uint64_t, Reader> readers;
    std::map<uint64_t, std::string> writers;
};

//! Never destroyed, since a block may outlive a static object.
Claims& claims()
{
    static auto* const all = new Claims;
    return *all;
}

fs::path output_path(const std::string& path)
{
    return path == "-" ? "/proc/self/fd/1" : path;
}

//! What all the names of one output have in common. It is empty for a device, such as a
//! terminal, which any number of outputs may share.
std::string identity_of(const std::string& path)
{
    struct stat status {
    };
    if (::stat(output_path(path).c_str(), &status) == 0 && !S_ISREG(status.st_mode)) {
        return S_ISCHR(status.st_mode)
                   ? ""
                   : fmt::format("{}:{}", status.st_dev, status.st_ino);
    }
    std::error_code ignored;
    return fs::weakly_canonical(follow_links(output_path(path)).path, ignored);
}

template <typename Counts>
bool is_read_by(const std::string& path, const Counts& counts)
{
    std::error_code ignored;
    Claims& all = claims();
    const std::lock_guard lock(all.mutex);
    return fs::is_regular_file(output_path(path), ignored) &&
           std::any_of(all.readers.begin(), all.readers.end(), [&](const auto& each) {
               return counts(each.second) &&
                      fs::equivalent(each.second.path, output_path(path), ignored);
           });
}

uint64_t add_reader(const std::string& path, std::function<Claim::Reading()> state)
{
    Claims& all = claims();
    const std::lock_guard lock(all.mutex);
    std::error_code ignored;
    all.readers[++all.count] = {
        fs::absolute(path == "-" ? "/proc/self/fd/0" : path, ignored), std::move(state)
    };
    return all.count;
}

} // namespace

Claim::~Claim()
{
    if (d_number != 0) {
        Claims& all = claims();
        const std::lock_guard lock(all.mutex);
        all.readers.erase(d_number);
        all.writers.erase(d_number);
    }
}

Claim Claim::to_read(const std::string& path) { return Claim(add_reader(path, {})); }

void Claim::to_read_while(const std::string& path, std::function<Reading()> state)
{
    Claims& all = claims();
    const std::lock_guard lock(all.mutex);
    for (auto each = all.readers.begin(); each != all.readers.end();) {
        const bool is_gone = each->second.state && each->second.state() == Reading::gone;
        each = is_gone ? all.readers.erase(each) : std::next(each);
    }
    add_reader(path, std::move(state));
}

void Claim::to_read_all_open_while(const std::function<Reading()>& state)
{
    std::error_code ignored;
    for (const auto& link : fs::directory_iterator("/proc/self/fd", ignored)) {
        const int flags = ::fcntl(std::stoi(link.path().filename()), F_GETFL);
        if ((flags & O_ACCMODE) == O_RDONLY && link.is_regular_file(ignored)) {
            to_read_while(fs::read_symlink(link, ignored), state);
        }
    }
}

bool Claim::is_played(const std::string& path)
{
    return is_read_by(path, [](const Reader& reader) {
        return reader.state && reader.state() == Reading::going_on;
    });
}

void Claim::require_unread(const std::string& path)
{
    if (is_read_by(path, [](const Reader& reader) { return !reader.state; }) ||
        is_played(path)) {
        throw ArgumentError(fmt::format(
            "{}: is the input, or another file that is being read; write to another file",
            path == "-" ? "standard output" : path));
    }
}

bool Claim::is_written(const std::string& path)
{
    const std::string identity = identity_of(path);
    Claims& all = claims();
    const std::lock_guard lock(all.mutex);
    return !identity.empty() &&
           std::any_of(all.writers.begin(), all.writers.end(), [&](const auto& each) {
               return each.second == identity;
           });
}

Claim Claim::to_write(const std::string& path)
{
    Claims& all = claims();
    const std::lock_guard lock(all.mutex);
    require_unread(path);
    if (is_written(path)) {
        throw ArgumentError(fmt::format(
            "{}: two outputs have this name, and each needs a file of its own",
            path == "-" ? "standard output" : path));
    }
    all.writers[++all.count] = identity_of(path);
    return Claim(all.count);
}

} // namespace gr::deepspace
