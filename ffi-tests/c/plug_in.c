/* Loads and unloads a plug-in that holds the static library, over and over. The process must not run out of keys.
 *
 * usage: plug_in LIBRARY */
#define _GNU_SOURCE
#include "loaded.h"
#include <limits.h>
#include <pthread.h>

static void *cycles(void *path)
{
    for (int k = 0; k < PTHREAD_KEYS_MAX; k++) {
        fsbp_basis *basis;
        void *library = dlopen(path, RTLD_NOW);
        require(library != NULL, path);
        FIND(polynomials, fsbp_basis_new_polynomials);
        require(polynomials(-1, &basis) == FSBP_ERR_ARGUMENT, "another status");
        require(!dlclose(library) && !dlopen(path, RTLD_NOW | RTLD_NOLOAD), "the plug-in stays loaded");
    }
    return NULL;
}

int main(int argc, char **argv)
{
    /* A thread's end runs the destructors of its keys, which must not lie in the plug-in. */
    pthread_t thread;
    return argc != 2 || pthread_create(&thread, NULL, cycles, argv[1]) || pthread_join(thread, NULL);
}
