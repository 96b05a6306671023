// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pthread.h>
#include <sched.h>
#include <functional>
#include <thread>

namespace gr::deepspace {

//! A thread that is meant to work at the same time as its owner. Destruction joins it.
class SideThread
{
public:
    //! Whether the process may use a second core.
    static bool has_room()
    {
        const cpu_set_t cores = allowed_cores();
        return CPU_COUNT(&cores) > 1;
    }

    explicit SideThread(std::function<void()> body) : d_thread(std::move(body)) {}
    ~SideThread() { d_thread.join(); }
    SideThread(const SideThread&) = delete;
    SideThread& operator=(const SideThread&) = delete;

    //! The scheduler tends to wake a thread on the core of the thread that woke it, where
    //! it is no help.
    void keep_off_this_core()
    {
        const int core = ::sched_getcpu();
        if (core >= 0 && core != d_avoided && CPU_COUNT(&d_allowed) > 1) {
            cpu_set_t others = d_allowed;
            CPU_CLR(core, &others);
            ::pthread_setaffinity_np(d_thread.native_handle(), sizeof others, &others);
            d_avoided = core;
        }
    }

private:
    static cpu_set_t allowed_cores()
    {
        cpu_set_t cores{};
        ::sched_getaffinity(0, sizeof cores, &cores);
        return cores;
    }

    const cpu_set_t d_allowed = allowed_cores();
    int d_avoided = -1;
    std::thread d_thread;
};

} // namespace gr::deepspace
