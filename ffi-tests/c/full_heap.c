/* A host that loads the library by dlopen, and then runs out of address space. Any allocator may be preloaded.
 *
 * usage: full_heap LIBRARY */
#define _GNU_SOURCE
#include "loaded.h"
#include <math.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { KIB = 1024, THREADS = 3, REFUSALS = 500, STACK = 256 * KIB };
/* glibc allocates a thread's room for any key after these. */
enum { READY_KEYS = 32 };

static __typeof__(fsbp_basis_new) *basis_new;
static __typeof__(fsbp_basis_new_polynomials) *polynomials_new;
static __typeof__(fsbp_operator_new) *operator_new;
static __typeof__(fsbp_operator_size) *operator_size;
static __typeof__(fsbp_last_error) *last_error;

static fsbp_basis *polynomials, *greedy;
static pthread_barrier_t barrier;
static int has_many_keys;
static void *volatile kept;

static void fill_the_heap(void)
{
    for (size_t bytes = KIB * KIB; bytes > 0; bytes -= bytes > 4 * KIB ? bytes / 2 : 8)
        while ((kept = malloc(bytes))) continue;
}

static int greedy_functions(double x, int dim, double *f, double *df, void *user)
{
    (void)dim, (void)user;
    fill_the_heap();
    f[0] = 1, f[1] = x, f[2] = exp(x);
    df[0] = 0, df[1] = 1, df[2] = exp(x);
    return 0;
}

/* Keeps what it builds. */
static int is_refused(const fsbp_basis *basis)
{
    fsbp_operator *op = (fsbp_operator *)&barrier;
    const int status = operator_new(basis, 0, 1, NULL, &op);
    if (status == FSBP_OK) return 0;
    require(status == FSBP_ERR_MEMORY && !op, "another failure than that of memory");
    require(strstr(last_error(), "could not allocate") || (has_many_keys && !*last_error()), "another text");
    return 1;
}

static void goes_on_calling(void)
{
    for (int refusals = 0; refusals < REFUSALS;) refusals += is_refused(polynomials);
}

static void calls_back(void)
{
    require(is_refused(greedy), "an operator from a full heap");
}

static void calls_first_on_a_full_heap(void)
{
    fill_the_heap();
    require(!*last_error(), "a text before any failure");
    require(is_refused(polynomials), "an operator from a full heap");
}

/* The library's handlers run, although this thread has never called it. */
static void forks_on_a_full_heap(void)
{
    int outcome;
    fill_the_heap();
    const pid_t child = fork();
    if (child == 0) _exit(!is_refused(polynomials));
    require(child > 0 && waitpid(child, &outcome, 0) == child && outcome == 0, "the child of a full heap failed");
}

typedef struct {
    const char *name;
    void (*run)(void);
    int threads, has_many_keys;
} trial;

static void *work(void *data)
{
    fsbp_operator *op;
    /* jemalloc itself crashes if a thread's first request meets a full address space. */
    kept = malloc(1);
    pthread_barrier_wait(&barrier), pthread_barrier_wait(&barrier);
    ((const trial *)data)->run();
    pthread_barrier_wait(&barrier), pthread_barrier_wait(&barrier);
    require(!operator_new(polynomials, 0, 1, NULL, &op) && operator_size(op) == 9, "no recovery");
    return NULL;
}

static rlim_t bytes_mapped(void)
{
    unsigned long pages = 0;
    FILE *sizes = fopen("/proc/self/statm", "r");
    require(sizes && fscanf(sizes, "%lu", &pages) == 1 && fclose(sizes) == 0, "no /proc/self/statm");
    return pages * sysconf(_SC_PAGESIZE);
}

static void load(const char *path)
{
    void *library = dlopen(path, RTLD_NOW);
    require(library != NULL, path);
    find(library, "fsbp_basis_new", &basis_new);
    find(library, "fsbp_basis_new_polynomials", &polynomials_new);
    find(library, "fsbp_operator_new", &operator_new);
    find(library, "fsbp_operator_size", &operator_size);
    find(library, "fsbp_last_error", &last_error);
    require(!polynomials_new(8, &polynomials) && !basis_new(3, greedy_functions, NULL, &greedy), "no bases");
}

static void host(const char *path, trial *chosen, rlim_t room)
{
    pthread_t threads[THREADS];
    pthread_attr_t attributes;
    pthread_key_t key;
    struct rlimit limit;
    has_many_keys = chosen->has_many_keys;
    for (int k = 0; has_many_keys && k < READY_KEYS; k++) require(!pthread_key_create(&key, NULL), "no key");
    load(path);
    pthread_attr_init(&attributes), pthread_attr_setstacksize(&attributes, STACK);
    pthread_barrier_init(&barrier, NULL, chosen->threads + 1);
    for (int k = 0; k < chosen->threads; k++)
        require(!pthread_create(threads + k, &attributes, work, chosen), "no thread");

    pthread_barrier_wait(&barrier);
    require(!getrlimit(RLIMIT_AS, &limit), "getrlimit");
    require(!setrlimit(RLIMIT_AS, &(struct rlimit){bytes_mapped() + room, limit.rlim_max}), "setrlimit");
    pthread_barrier_wait(&barrier), pthread_barrier_wait(&barrier);
    require(!setrlimit(RLIMIT_AS, &limit), "setrlimit");
    pthread_barrier_wait(&barrier);
    for (int k = 0; k < chosen->threads; k++) pthread_join(threads[k], NULL);
}

int main(int argc, char **argv)
{
    static trial trials[] = {{"threads", goes_on_calling, THREADS, 0},
                             {"callback", calls_back, 1, 0},
                             {"first call", calls_first_on_a_full_heap, 1, 0},
                             {"first call with many keys", calls_first_on_a_full_heap, 1, 1},
                             {"fork", forks_on_a_full_heap, 1, 0}};
    /* What is left of the heap, and so where it runs out, differs with the limit. */
    static const rlim_t rooms[] = {0, 300 * KIB, 700 * KIB, 2500 * KIB, 8000 * KIB};
    int failures = 0, outcome;
    require(argc == 2, "usage: full_heap LIBRARY");
    for (size_t t = 0; t < sizeof trials / sizeof *trials; t++)
        for (size_t r = 0; r < sizeof rooms / sizeof *rooms; r++) {
            const pid_t child = fork();
            if (child == 0) {
                /* Far beyond any honest run: a deadlock becomes a failure, not a hang. */
                alarm(300);
                host(argv[1], trials + t, rooms[r]);
                _exit(0);
            }
            require(child > 0 && waitpid(child, &outcome, 0) == child, "no child");
            if (outcome) fprintf(stderr, "%s, with %d KiB: %d\n", trials[t].name, (int)(rooms[r] / KIB), outcome);
            failures += outcome != 0;
        }
    return failures;
}
