// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/descriptor.h"
#include "files/live_input.h"

namespace gr::deepspace {

//! A named pipe, a device or standard input.
class PipeInput final : public LiveInput
{
public:
    //! Whether \p path is "-" or exists and is neither a regular file nor a folder.
    static bool is_pipe(const std::string& path);

    explicit PipeInput(const std::string& path);
    //! Reads a pipe that is open already.
    PipeInput(std::string name, Descriptor pipe);

private:
    bool pull(std::vector<uint8_t>& to, int timeout_ms) override;

    Descriptor d_pipe;
    std::vector<uint8_t> d_piece;
};

} // namespace gr::deepspace
