// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <stdexcept>

namespace gr::deepspace {

//! The base of everything that this module throws.
class Error : public std::runtime_error
{
public:
    using std::runtime_error::runtime_error;
};

//! An argument or a tag asks for what cannot be done.
class ArgumentError : public Error
{
public:
    using Error::Error;
};

//! The system refused to open, read or write.
class FileError : public Error
{
public:
    using Error::Error;
};

//! The bytes are not what the format requires.
class FormatError : public Error
{
public:
    using Error::Error;
};

} // namespace gr::deepspace
