// SPDX-License-Identifier: GPL-3.0-or-later

#include "files/pipe_input.h"
#include "core/text.h"
#include <gnuradio/deepspace/errors.h>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

namespace gr::deepspace {

bool PipeInput::is_pipe(const std::string& path)
{
    struct stat status {
    };
    return path == "-" || (::stat(path.c_str(), &status) == 0 &&
                           !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode));
}

// Without O_NONBLOCK, opening a named pipe would wait for its writer.
PipeInput::PipeInput(const std::string& path)
    : PipeInput(path == "-" ? "standard input" : path,
                Descriptor(path == "-"
                               ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                               : ::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC)))
{
}

PipeInput::PipeInput(std::string name, Descriptor pipe)
    : LiveInput(std::move(name)), d_pipe(std::move(pipe)), d_piece(size_t{ 1 } << 18)
{
    if (!d_pipe) {
        throw FileError(
            fmt::format("{}: cannot open: {}", this->name(), system_message(errno)));
    }
}

bool PipeInput::pull(std::vector<uint8_t>& to, int timeout_ms)
{
    pollfd watch{ d_pipe.get(), POLLIN, 0 };
    if (::poll(&watch, 1, timeout_ms) <= 0) {
        return true;
    }
    const ssize_t got = ::read(d_pipe.get(), d_piece.data(), d_piece.size());
    if (got < 0 && errno != EINTR && errno != EAGAIN) {
        throw FileError(
            fmt::format("{}: cannot read: {}", name(), system_message(errno)));
    }
    to.insert(to.end(), d_piece.begin(), d_piece.begin() + std::max<ssize_t>(got, 0));
    return got != 0;
}

} // namespace gr::deepspace
