// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/bytes/output_path.h"
#include "core/bytes/claim.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <fcntl.h>
#include <sys/stat.h>
#include <random>

namespace gr::deepspace {
namespace {

namespace fs = std::filesystem;

fs::path hidden_beside(const fs::path& path)
{
    std::random_device random;
    return path.parent_path() / fmt::format(".{:08x}{:08x}.partial", random(), random());
}

Descriptor duplicate(int descriptor)
{
    return Descriptor(::fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

} // namespace

OutputPath::OutputPath(std::string path, bool overwrite)
    : d_path(std::move(path)),
      d_overwrite(overwrite),
      d_end(d_path == "-" ? LinkEnd{ {}, STDOUT_FILENO } : follow_links(d_path))
{
    std::error_code failure;
    const fs::file_status status = fs::status(d_end.path, failure);
    if (fs::is_directory(status) || d_path.empty() || d_path.back() == '/') {
        throw FileError(
            fmt::format("{}: is a folder; give the name of a file in it", d_path));
    }
    d_is_stream = is_descriptor() || (fs::exists(status) && !fs::is_regular_file(status));
    Claim::require_unread(d_path);
    if (d_is_stream) {
        return;
    }
    const fs::path folder = d_end.path.parent_path();
    if (::access((folder / ".").c_str(), W_OK) != 0) {
        throw FileError(
            fmt::format("{}: cannot write in the folder {}: {}",
                        d_path,
                        folder.lexically_normal().string(),
                        errno == ENOENT ? "it does not exist" : system_message(errno)));
    }
    if (status.type() == fs::file_type::none) {
        errno = failure.value();
        fail("create");
    }
    require_replaceable();
}

void OutputPath::discard()
{
    d_nameless = Descriptor();
    if (!d_draft.empty()) {
        ::unlink(std::exchange(d_draft, {}).c_str());
    }
}

bool OutputPath::is_taken(const std::string& path)
{
    std::error_code ignored;
    return fs::exists(path, ignored) || Claim::is_written(path);
}

void OutputPath::fail(const char* action) const
{
    throw FileError(
        fmt::format("{}: cannot {}: {}", d_path, action, system_message(errno)));
}

void OutputPath::require_replaceable() const
{
    if (::access(d_end.path.c_str(), F_OK) != 0) {
        return;
    }
    Claim::require_unread(d_path);
    if (!d_overwrite) {
        throw FileError(fmt::format("{}: already exists; choose another name, or give "
                                    "overwrite (--overwrite) to replace it",
                                    d_path));
    }
    if (::access(d_end.path.c_str(), W_OK) != 0) {
        fail("create");
    }
}

Descriptor OutputPath::open()
{
    constexpr int flags = O_WRONLY | O_CLOEXEC;
    constexpr mode_t mode = 0666;
    Descriptor file;
    if (d_is_stream) {
        file = d_end.descriptor ? duplicate(*d_end.descriptor)
                                : Descriptor(::open(d_path.c_str(), flags));
    } else if ((d_nameless = Descriptor(
                    ::open(d_end.path.parent_path().c_str(), flags | O_TMPFILE, mode)))) {
        file = duplicate(d_nameless.get());
    } else {
        d_draft = hidden_beside(d_end.path);
        file = Descriptor(::open(d_draft.c_str(), flags | O_CREAT | O_EXCL, mode));
    }
    if (!file) {
        fail(d_is_stream ? "open" : "create");
    }
    struct stat old {
    };
    if (!d_is_stream && ::stat(d_end.path.c_str(), &old) == 0) {
        // Only root can give a file away, and some file systems keep no modes.
        std::ignore = ::fchown(file.get(), old.st_uid, old.st_gid) == 0 ||
                      ::fchown(file.get(), static_cast<uid_t>(-1), old.st_gid) == 0;
        ::fchmod(file.get(), old.st_mode & ACCESSPERMS);
    }
    return file;
}

void OutputPath::set_aside()
{
    if (const Descriptor nameless = std::move(d_nameless)) {
        d_draft = hidden_beside(d_end.path);
        const std::string from = fmt::format("/proc/self/fd/{}", nameless.get());
        if (::linkat(
                AT_FDCWD, from.c_str(), AT_FDCWD, d_draft.c_str(), AT_SYMLINK_FOLLOW) !=
            0) {
            fail("create");
        }
    }
}

void OutputPath::commit()
{
    if (!d_nameless && d_draft.empty()) {
        return;
    }
    require_replaceable();
    set_aside();
    if (::rename(d_draft.c_str(), d_end.path.c_str()) != 0) {
        fail("create");
    }
    d_draft.clear();
}

Descriptor OutputPath::create()
{
    if (d_is_stream) {
        return open();
    }
    // Of two programs that make the same new file, only one must succeed.
    const bool is_new = ::access(d_end.path.c_str(), F_OK) != 0;
    if (!is_new) {
        open();
        commit();
    }
    Descriptor file(::open(d_end.path.c_str(),
                           O_WRONLY | O_CLOEXEC | (is_new ? O_CREAT | O_EXCL : 0),
                           0666));
    if (!file) {
        fail("create");
    }
    return file;
}

void OutputPath::remove_old()
{
    if (!d_is_stream) {
        require_replaceable();
        ::unlink(d_end.path.c_str());
    }
}

} // namespace gr::deepspace
