// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "files/draft_folder.h"
#include "files/links.h"
#include <gnuradio/deepspace/errors.h>

#include <functional>
#include <string>

namespace gr::deepspace {

/*!
 * The one way in which a file is made. Its bytes go to a draft, which takes the name in
 * one step, so an older file stays whole until then, and for whoever has it open. Links
 * are followed. A pipe, a device, or "-" for standard output is written as it is.
 */
class OutputPath
{
public:
    //! Throws Error if it is clear that the file cannot or may not be made.
    OutputPath(std::string path, bool overwrite);
    ~OutputPath() { discard(); }
    OutputPath(const OutputPath&) = delete;
    OutputPath& operator=(const OutputPath&) = delete;

    //! Whether a file has this name, or another output is going to give it one.
    static bool is_taken(const std::string& path);

    //! The error for a file that is in the way. \p other_cure ends with a comma and a
    //! space.
    static FileError exists_already(const std::string& path, const char* other_cure = "");

    const std::string& path() const { return d_path; }
    bool is_stream() const { return d_is_stream; }
    bool is_descriptor() const { return d_end.descriptor.has_value(); }

    //! Makes the draft, or opens the stream. A named pipe waits here for its reader.
    Descriptor open();
    //! Gives the draft its name. Writing to it may go on.
    void commit();
    //! Removes a draft that was not committed.
    void discard();
    //! Makes the file at once, empty.
    Descriptor create();
    //! Removes the file that `commit` would replace.
    void remove_old();

private:
    [[noreturn]] void fail(const char* action) const;
    void require_replaceable() const;
    std::filesystem::path draft() const
    {
        return d_drafts->path() / d_end.path.filename();
    }

    const std::string d_path;
    const bool d_overwrite;
    const LinkEnd d_end;
    bool d_is_stream = false;
    //! Null unless there is a draft.
    std::shared_ptr<DraftFolder> d_drafts;
};

//! Returns pass.prd for 0, and then pass_0001.prd and so on.
std::string numbered(const std::string& path, int number);

//! Returns the first number from \p first on whose name is not taken.
int free_number(
    const std::string& path,
    int first,
    const std::function<bool(const std::string&)>& is_taken = OutputPath::is_taken);

} // namespace gr::deepspace
