// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bytes/draft_folder.h"
#include "core/bytes/links.h"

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

} // namespace gr::deepspace
