// SPDX-License-Identifier: GPL-3.0-or-later

#include "core/worker_pool.h"
#include "core/side_thread.h"

#include <unistd.h>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <utility>

namespace gr::deepspace {
namespace {

//! A second thread pays only for a long read.
constexpr size_t pieces_before_helper = 64;
constexpr size_t longest_rest = 8192;
//! At full speed the next job comes sooner than a sleeping thread could wake.
constexpr std::chrono::microseconds linger(300);
//! This is many times what a piece takes, so the helper must have lost its core to other
//! work.
constexpr std::chrono::microseconds lateness(200);

//! True while this thread does a piece of a job. Both cores are then in use already.
thread_local bool is_in_job = false;

void do_piece(const WorkerPool::Job& job, size_t piece, size_t worker)
{
    const bool outer = std::exchange(is_in_job, true);
    job(piece, worker);
    is_in_job = outer;
}

} // namespace

class WorkerPool::Helper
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

    //! Returns false if it kept the caller waiting.
    bool run(size_t pieces, const Job& job)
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
        // Yielding on a busy machine gives away milliseconds, so at first it only spins.
        const auto late = std::chrono::steady_clock::now() + lateness;
        while (d_unfinished > 0 && std::chrono::steady_clock::now() < late) {
        }
        const bool prompt = d_unfinished == 0;
        while (d_unfinished > 0) {
            std::this_thread::yield();
        }
        return prompt;
    }

private:
    void take_pieces(size_t worker)
    {
        for (int64_t left = d_unclaimed--; left > 0; left = d_unclaimed--) {
            do_piece(*d_job, d_pieces - left, worker);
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

WorkerPool::WorkerPool(Pieces pieces) : d_pieces(pieces) {}

WorkerPool::~WorkerPool() { dismiss(); }

void WorkerPool::dismiss()
{
    if (d_helper && d_process != ::getpid()) {
        // After a fork, the helper's thread and lock are in the parent, so it can only be
        // abandoned.
        [[maybe_unused]] const Helper* abandoned = d_helper.release();
    }
    d_helper.reset();
}

void WorkerPool::run(size_t pieces, const Job& job)
{
    if (d_helper && d_process != ::getpid()) {
        dismiss();
    }
    const bool are_long = d_pieces == Pieces::long_ones;
    const size_t enough = are_long ? 4 : pieces_before_helper;
    const bool due = d_pieces_done < enough && d_pieces_done + pieces >= enough;
    d_pieces_done += pieces;
    if (due && !is_in_job && SideThread::has_room()) {
        d_helper = std::make_unique<Helper>();
        d_process = ::getpid();
    }
    d_rest -= std::min(d_rest, pieces);
    if (d_helper && pieces > 1 && d_rest == 0) {
        // Each delay doubles the time for which the helper is left out, and each prompt
        // job shortens it.
        const bool prompt = d_helper->run(pieces, job) || are_long;
        d_next_rest = prompt ? d_next_rest - std::min(d_next_rest, pieces / 8 + 1)
                             : std::min(2 * d_next_rest + 64, longest_rest);
        d_rest = prompt ? 0 : d_next_rest;
        return;
    }
    for (size_t piece = 0; piece < pieces; ++piece) {
        do_piece(job, piece, 0);
    }
}

} // namespace gr::deepspace
