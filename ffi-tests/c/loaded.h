/* For the tests that load the library themselves, and so cannot use check.h. */
#ifndef LOADED_H
#define LOADED_H

#include <dlfcn.h>
#include <fsbp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void require(int holds, const char *complaint)
{
    if (holds) return;
    fprintf(stderr, "%s\n", complaint);
    exit(1);
}

/* ISO C has no cast from dlsym's result to a function pointer. */
static inline void find(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    require(address != NULL, name);
    memcpy(function, &address, sizeof address);
}
#define FIND(variable, name) __typeof__(name) *variable; find(library, #name, &variable)

#endif
