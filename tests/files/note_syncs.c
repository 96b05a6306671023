// SPDX-License-Identifier: GPL-3.0-or-later

// Preloaded into a program, it prints each fsync with the file's size and the calling thread.
// With FAIL_SYNCS in the environment, each fails as on a dying disk.

#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

int fsync(int descriptor)
{
    char link[64];
    char path[4096] = { 0 };
    struct stat status;
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (readlink(link, path, sizeof path - 1) > 0 && fstat(descriptor, &status) == 0) {
        dprintf(1, "synced %s %ld %d\n", path, (long)status.st_size, gettid() == getpid());
    }
    errno = EIO;
    return getenv("FAIL_SYNCS") ? -1 : 0;
}
