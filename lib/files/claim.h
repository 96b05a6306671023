// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>

namespace gr::deepspace {

/*!
 * A file that this program reads or writes. While the claim lasts, no other output of the
 * program can take that file, under any of its names.
 */
class Claim
{
public:
    Claim() = default;
    Claim(Claim&& other) noexcept : d_number(std::exchange(other.d_number, 0)) {}
    Claim& operator=(Claim&& other) noexcept
    {
        std::swap(d_number, other.d_number);
        return *this;
    }
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim();

    //! "-" is standard input.
    static Claim to_read(const std::string& path);
    //! "-" is standard output. Throws ArgumentError if the file is read or written.
    static Claim to_write(const std::string& path);

    enum class Reading { going_on, finished, gone };
    //! Claims a file for a reader that outlives its caller, and says how it stands.
    static void to_read_while(const std::string& path, std::function<Reading()> state);
    //! The same for every file that the program has open only for reading.
    static void to_read_all_open_while(const std::function<Reading()>& state);

    //! Whether such a reader is at work on the file.
    static bool is_played(const std::string& path);
    static bool is_written(const std::string& path);
    //! Throws ArgumentError if the file is read.
    static void require_unread(const std::string& path);

private:
    explicit Claim(uint64_t number) : d_number(number) {}

    uint64_t d_number = 0;
};

} // namespace gr::deepspace
