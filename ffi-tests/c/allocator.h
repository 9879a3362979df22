/* Puts the test between the library and glibc's allocator. For one thread at a time. */
#ifndef ALLOCATOR_H
#define ALLOCATOR_H

#include <errno.h>
#include <malloc.h>
#include <stddef.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void __libc_free(void *);

/* The test defines these. `caller` is the return address of the request. */
static int may_allocate(size_t bytes, void *caller);
static void was_allocated(void *block);
static void will_be_freed(void *block);

static void *noted(void *block)
{
    if (block) was_allocated(block);
    return block;
}

void *malloc(size_t bytes)
{
    return may_allocate(bytes, __builtin_return_address(0)) ? noted(__libc_malloc(bytes)) : NULL;
}

void *calloc(size_t count, size_t bytes)
{
    return may_allocate(count * bytes, __builtin_return_address(0)) ? noted(__libc_calloc(count, bytes)) : NULL;
}

void *realloc(void *block, size_t bytes)
{
    if (!may_allocate(bytes, __builtin_return_address(0))) return NULL;
    if (block) will_be_freed(block);
    return noted(__libc_realloc(block, bytes));
}

int posix_memalign(void **block, size_t alignment, size_t bytes)
{
    if (!may_allocate(bytes, __builtin_return_address(0))) return ENOMEM;
    return (*block = noted(__libc_memalign(alignment, bytes))) ? 0 : ENOMEM;
}

void free(void *block)
{
    if (block) will_be_freed(block);
    __libc_free(block);
}

#endif
