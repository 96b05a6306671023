// SPDX-License-Identifier: GPL-3.0-or-later

// What the blocks' Python classes need of the flowgraph and of the log.

#include "bindings.h"
#include "blocks/failure.h"
#include "files/claim.h"

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/hier_block2.h>

namespace gr::deepspace {
namespace {

//! Claims files until the block has finished or is gone.
void claim_for(const gr::basic_block_sptr& reader, const std::vector<std::string>& paths)
{
    for (const std::string& path : paths) {
        Claim::to_read_while(path, [weak = std::weak_ptr(reader)] {
            const gr::basic_block_sptr alive = weak.lock();
            const auto* block = dynamic_cast<const gr::block*>(alive.get());
            const auto detail = block != nullptr ? block->detail() : nullptr;
            return !alive                     ? Claim::Reading::gone
                   : detail && detail->done() ? Claim::Reading::finished
                                              : Claim::Reading::going_on;
        });
    }
}

/*!
 * Like msg_connect, where one end is the hierarchical block itself. GNU Radio would make
 * that block own itself, and it would never be freed.
 */
void connect_own_port(const gr::basic_block_sptr& whole,
                      const gr::basic_block_sptr& from,
                      const std::string& from_port,
                      const gr::basic_block_sptr& to,
                      const std::string& to_port)
{
    const auto unowned = [&](const gr::basic_block_sptr& end) {
        return end == whole ? gr::basic_block_sptr(gr::basic_block_sptr(), end.get())
                            : end;
    };
    gr::cast_to_hier_block2_sptr(whole)->msg_connect(
        unowned(from), from_port, unowned(to), to_port);
}

} // namespace

void bind_block_support(py::module_& module)
{
    module.def("claim_for", &claim_for);
    module.def("connect_own_port", &connect_own_port);
    py::class_<Failure>(module, "Failure")
        .def(py::init<>())
        .def("report",
             [](Failure& self, const std::string& name, const std::string& message) {
                 gr::logger logger(name);
                 self.report(logger, message);
             })
        .def("message", [](const Failure& self) {
            const auto message = self.message();
            return message ? py::object(to_text(*message)) : py::none();
        });
    module.def("log_warning", [](const std::string& name, const std::string& message) {
        gr::logger(name).warn("{}", escaped(message));
    });
    module.def("log_note", [](const std::string& name, const std::string& message) {
        gr::logger(name).info("{}", escaped(message));
    });
    module.def("unread_failures", [] { return to_texts(Failure::unread()); });
}

} // namespace gr::deepspace
