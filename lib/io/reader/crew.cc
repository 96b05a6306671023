// SPDX-License-Identifier: GPL-3.0-or-later

#include "io/reader/crew.h"
#include "io/bytes/side_thread.h"

#include <unistd.h>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace gr::deepspace {
namespace {

//! A thread pays only for a long read.
constexpr size_t pieces_before_helper = 64;
//! At full speed the next job comes sooner than a sleeping thread could wake.
constexpr std::chrono::microseconds linger(300);

} // namespace

class Crew::Helper
{
public:
    Helper() : d_thread([this] { serve(); }) {}

    ~Helper()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_closing = true;
        }
        d_posted.notify_one();
    }

    void run(size_t pieces, const Job& job)
    {
        d_thread.keep_off_this_core();
        {
            const std::lock_guard lock(d_mutex);
            d_job = &job;
            d_pieces = pieces;
            d_unfinished = pieces;
            d_unclaimed = static_cast<int64_t>(pieces);
        }
        d_posted.notify_one();
        take_pieces(0);
        while (d_unfinished > 0) {
            std::this_thread::yield();
        }
    }

private:
    void take_pieces(size_t worker)
    {
        for (int64_t left = d_unclaimed--; left > 0; left = d_unclaimed--) {
            (*d_job)(d_pieces - left, worker);
            --d_unfinished;
        }
    }

    void serve()
    {
        for (;;) {
            const auto until = std::chrono::steady_clock::now() + linger;
            while (d_unclaimed <= 0 && std::chrono::steady_clock::now() < until) {
                std::this_thread::yield();
            }
            if (d_unclaimed <= 0) {
                std::unique_lock lock(d_mutex);
                d_posted.wait(lock, [&] { return d_closing || d_unclaimed > 0; });
                if (d_closing) {
                    return;
                }
            }
            take_pieces(1);
        }
    }

    const Job* d_job = nullptr;
    size_t d_pieces = 0;
    std::atomic<int64_t> d_unclaimed = 0;
    std::atomic<size_t> d_unfinished = 0;
    std::mutex d_mutex;
    std::condition_variable d_posted;
    bool d_closing = false;
    SideThread d_thread;
};

Crew::Crew() = default;

Crew::~Crew() { dismiss(); }

void Crew::dismiss()
{
    if (d_helper && d_process != ::getpid()) {
        // After a fork its thread and its lock are in the parent, so it can only be let
        // go.
        [[maybe_unused]] const Helper* abandoned = d_helper.release();
    }
    d_helper.reset();
}

void Crew::run(size_t pieces, const Job& job)
{
    if (d_helper && d_process != ::getpid()) {
        dismiss();
    }
    const bool due = d_pieces_done < pieces_before_helper &&
                     d_pieces_done + pieces >= pieces_before_helper;
    d_pieces_done += pieces;
    if (due && SideThread::has_room()) {
        d_helper = std::make_unique<Helper>();
        d_process = ::getpid();
    }
    if (d_helper && pieces > 1) {
        d_helper->run(pieces, job);
        return;
    }
    for (size_t piece = 0; piece < pieces; ++piece) {
        job(piece, 0);
    }
}

} // namespace gr::deepspace
