/* Loads the library given as the argument, builds an operator and unloads it, over and over. The heap must not grow. */
#include <dlfcn.h>
#include <fsbp.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void require(int holds, const char *complaint)
{
    if (holds) return;
    fprintf(stderr, "%s\n", complaint);
    exit(1);
}

/* ISO C has no cast from dlsym's result to a function pointer. */
static void find(void *library, const char *name, void *function)
{
    void *address = dlsym(library, name);
    require(address != NULL, name);
    memcpy(function, &address, sizeof address);
}
#define FIND(variable, name) __typeof__(name) *variable; find(library, #name, &variable)

static void cycle(const char *path)
{
    void *library = dlopen(path, RTLD_NOW);
    require(library != NULL, dlerror());
    FIND(polynomials, fsbp_basis_new_polynomials);
    FIND(operator_new, fsbp_operator_new);
    FIND(operator_free, fsbp_operator_free);
    FIND(basis_free, fsbp_basis_free);
    fsbp_basis *basis;
    fsbp_operator *op;
    require(!polynomials(3, &basis) && !operator_new(basis, 0, 1, NULL, &op), "the construction failed");
    operator_free(op), basis_free(basis);
    require(!dlclose(library), "dlclose failed");
}

static long heap_in_use(void)
{
#if __GLIBC_PREREQ(2, 33)
    const struct mallinfo2 heap = mallinfo2();
#else
    const struct mallinfo heap = mallinfo();
#endif
    return (long)(heap.uordblks + heap.hblkhd);
}

int main(int argc, char **argv)
{
    require(argc == 2, "usage: reload LIBRARY");
    /* The first cycles build the tables and fill malloc's caches, which count as in use. */
    for (int i = 0; i < 20; i++) cycle(argv[1]);
    const long before = heap_in_use();
    for (int i = 0; i < 1000; i++) cycle(argv[1]);
    printf("%ld\n", heap_in_use() - before);
}
