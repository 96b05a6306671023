// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/report.h"
#include "files/claim.h"
#include "files/output.h"
#include "files/output_path.h"
#include "formats/codec.h"
#include <gnuradio/deepspace/options.h>

#include <deque>
#include <map>

namespace gr::deepspace {

//! Names and creates the files of a recording: pass.prd, pass_0001.prd and so on.
class Series
{
public:
    //! Throws Error if it is clear that the first file cannot be made. It creates
    //! nothing.
    Series(const WriteOptions& options, Report& report);

    //! Creates the file whose first sample is at \p time.
    std::shared_ptr<OutputFile> next(const Time& time, const Origin& origin);
    //! Keeps other outputs off the file's name. Throws ArgumentError if one has it.
    void claim();
    void release() { d_claim.reset(); }
    //! Lets go of a pipe, so that its reader sees the end.
    void close() { d_pipe.reset(); }
    //! With `all_or_nothing`, gives the files their names.
    void commit();
    //! Removes the files that have not been committed.
    void discard()
    {
        d_drafts.clear();
        release();
    }

private:
    bool is_kept(const std::string& path) const;
    Descriptor create(const std::string& path);

    const std::string d_pattern;
    const bool d_overwrite;
    const bool d_named_by_header;
    const bool d_all_or_nothing;
    Report& d_report;
    //! The name to claim. It is empty until it is known, or if any other would do.
    std::string d_name;
    std::optional<Claim> d_claim;
    //! The name that was asked for, if a block read that file when the flowgraph started.
    std::string d_played;
    //! How many files have been tried under each name.
    std::map<std::string, int> d_tried;
    std::shared_ptr<OutputFile> d_pipe;
    std::deque<OutputPath> d_drafts;
};

} // namespace gr::deepspace
