/* What the benchmarks share: a clock, percentiles, and giving up on a failure. */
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

struct distribution {
    double mean, median, at_90, at_99, largest;
};

static inline int rising(const void *first, const void *second)
{
    return (*(const double *)first > *(const double *)second) - (*(const double *)first < *(const double *)second);
}

/* Sorts the values. */
static inline struct distribution distribution_of(double *values, int count)
{
    double sum = 0;
    qsort(values, count, sizeof *values, rising);
    for (int k = 0; k < count; k++)
        sum += values[k];
    return (struct distribution){sum / count, values[count / 2], values[count * 90 / 100], values[count * 99 / 100],
                                 values[count - 1]};
}

static inline void require(int status)
{
    if (status != FSBP_OK) {
        fprintf(stderr, "%s: %s\n", fsbp_status_name(status), fsbp_last_error());
        exit(1);
    }
}

#endif
