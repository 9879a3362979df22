/* Assertions for the C tests. A failure prints its place and ends the program. */
#ifndef CHECK_H
#define CHECK_H

#include <fsbp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == FSBP_OK)
/* The call returns `status`, and the message holds `cause`. */
#define REFUSED(call, status, cause) check_refusal((call), status, cause, #call, __FILE__, __LINE__)
#define CLOSE(value, expected, bound) check_distance(value, expected, bound, #value, __FILE__, __LINE__)

static inline void check(int holds, const char *text, const char *file, int line)
{
    if (holds) return;
    fprintf(stderr, "%s:%d: failed: %s\nlast error: %s\n", file, line, text, fsbp_last_error());
    exit(1);
}

static inline void check_refusal(int status, int expected, const char *cause, const char *text, const char *file,
                                 int line)
{
    int holds = status == expected && strstr(fsbp_last_error(), cause);
    if (!holds) fprintf(stderr, "%s, not %s with \"%s\"\n", fsbp_status_name(status), fsbp_status_name(expected), cause);
    check(holds, text, file, line);
}

static inline void check_distance(double value, double expected, double bound, const char *text, const char *file,
                                  int line)
{
    int holds = fabs(value - expected) <= bound;
    if (!holds) fprintf(stderr, "%.17g is not within %g of %.17g\n", value, bound, expected);
    check(holds, text, file, line);
}

/* Marked memory shows whether the library wrote to it. */
enum { MARK = 0xA5 };

static inline void mark(void *memory, size_t bytes)
{
    memset(memory, MARK, bytes);
}

static inline int is_marked(const void *memory, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        if (((const unsigned char *)memory)[i] != MARK) return 0;
    return 1;
}

/* Exactly as large as asked, so that valgrind sees a write past the end. */
static inline void *marked(size_t bytes)
{
    void *memory = malloc(bytes ? bytes : 1);
    CHECK(memory != NULL);
    mark(memory, bytes);
    return memory;
}

#endif
