// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/output_path.h"
#include "core/text.h"
#include "files/claim.h"
#include <gnuradio/deepspace/errors.h>

#include <fcntl.h>
#include <sys/stat.h>

namespace gr::deepspace {

namespace fs = std::filesystem;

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
        const int cause = errno;
        throw FileError(
            fmt::format("{}: its folder {}: {}",
                        d_path,
                        cause == ENOENT ? "does not exist" : "cannot be written in",
                        system_message(cause)));
    }
    if (status.type() == fs::file_type::none) {
        errno = failure.value();
        fail("create");
    }
    require_replaceable();
}

void OutputPath::discard()
{
    if (d_drafts) {
        ::unlink(draft().c_str());
        d_drafts.reset();
    }
}

bool OutputPath::is_taken(const std::string& path)
{
    std::error_code ignored;
    return fs::exists(path, ignored) || Claim::is_written(path);
}

FileError OutputPath::exists_already(const std::string& path, const char* other_cure)
{
    return FileError(fmt::format("{}: already exists; choose another name, {}or give "
                                 "`overwrite` to replace it",
                                 path,
                                 other_cure));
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
        throw exists_already(d_path);
    }
    if (::access(d_end.path.c_str(), W_OK) != 0) {
        fail("create");
    }
}

Descriptor OutputPath::open()
{
    constexpr int flags = O_WRONLY | O_CLOEXEC;
    Descriptor file;
    if (d_is_stream) {
        file =
            Descriptor(d_end.descriptor ? ::fcntl(*d_end.descriptor, F_DUPFD_CLOEXEC, 0)
                                        : ::open(d_path.c_str(), flags));
    } else if (auto drafts = DraftFolder::in(d_end.path.parent_path())) {
        const fs::path name = drafts->path() / d_end.path.filename();
        file = Descriptor(::open(name.c_str(), flags | O_CREAT | O_EXCL, 0666));
        d_drafts = file ? std::move(drafts) : nullptr;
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

void OutputPath::commit()
{
    if (!d_drafts) {
        return;
    }
    require_replaceable();
    if (::rename(draft().c_str(), d_end.path.c_str()) != 0) {
        fail("create");
    }
    d_drafts.reset();
}

Descriptor OutputPath::create()
{
    if (d_is_stream) {
        return open();
    }
    if (::access(d_end.path.c_str(), F_OK) == 0) {
        Descriptor file = open();
        commit();
        return file;
    }
    // Of two programs that make the same new file, only one must succeed.
    Descriptor file(
        ::open(d_end.path.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666));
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

std::string numbered(const std::string& path, int number)
{
    const fs::path name(path);
    const std::string own = fmt::format(
        "{}_{:04}{}", name.stem().string(), number, name.extension().string());
    return number == 0 ? path : (name.parent_path() / own).string();
}

int free_number(const std::string& path,
                int first,
                const std::function<bool(const std::string&)>& is_taken)
{
    while (is_taken(numbered(path, first))) {
        ++first;
    }
    return first;
}

} // namespace gr::deepspace
