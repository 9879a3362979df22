/* Loads the library given as the argument, builds an operator and unloads it, over and over. The heap must not grow. */
#include "loaded.h"
#include <malloc.h>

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
