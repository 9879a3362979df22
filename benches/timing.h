/* What the benchmarks share: a clock, and giving up on a failure. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "fsbp.h"

static inline double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

static inline void require(int status)
{
    if (status != FSBP_OK) {
        fprintf(stderr, "%s: %s\n", fsbp_status_name(status), fsbp_last_error());
        exit(1);
    }
}

#endif
