/* Traps, flushing and rounding modes change no bit of a result, and are as they were afterwards, flags included. */
#define _GNU_SOURCE
#include "workload.h"
#include <fenv.h>
#include <float.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
/* Flush-to-zero and denormals-are-zero. */
#define FLUSHING 0x8040u
#define read_control() _mm_getcsr()
#define write_control(word) _mm_setcsr(word)
#elif defined(__aarch64__)
#define FLUSHING (1u << 24)
#define read_control() __builtin_aarch64_get_fpcr()
#define write_control(word) __builtin_aarch64_set_fpcr(word)
#else
#error "this test does not know how to turn on flushing here"
#endif

#if defined(OLD_GLIBC) && defined(__x86_64__)
#include <dlfcn.h>

/* Stands in for the C library's, and like that before glibc 2.23 leaves flushing on in the default environment. */
int fesetenv(const fenv_t *wanted)
{
    int (*real)(const fenv_t *);
    *(void **)&real = dlsym(RTLD_NEXT, "fesetenv");
    unsigned kept = wanted == FE_DFL_ENV ? read_control() & FLUSHING : 0;
    int failure = real(wanted);
    write_control(read_control() | kept);
    return failure;
}
#endif

#define USUAL_TRAPS (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW)

typedef struct {
    int rounding, traps, flushes, flags;
} environment;

static const environment DEFAULT = {FE_TONEAREST, 0, 0, 0};
static const environment HOSTS[] = {
    {FE_TONEAREST, 0, 0, 0},
    {FE_TONEAREST, 0, 0, FE_ALL_EXCEPT},
    {FE_TONEAREST, USUAL_TRAPS, 0, FE_UNDERFLOW},
    {FE_TONEAREST, FE_ALL_EXCEPT, 0, 0},
    {FE_TONEAREST, 0, 1, FE_DIVBYZERO},
    {FE_UPWARD, 0, 0, 0},
    {FE_DOWNWARD, 0, 0, FE_INVALID},
    {FE_TOWARDZERO, USUAL_TRAPS, 1, FE_INEXACT},
};

static void enter(environment wanted)
{
    CHECK(fesetenv(FE_DFL_ENV) == 0 && feraiseexcept(wanted.flags) == 0 && fesetround(wanted.rounding) == 0);
    write_control(wanted.flushes ? read_control() | FLUSHING : read_control() & ~FLUSHING);
    /* Many ARM processors cannot trap; the environment is then compared as it turned out. */
    feenableexcept(wanted.traps);
}

typedef struct {
    int rounding, traps, flags;
    unsigned control;
} observed;

static observed observe(void)
{
    return (observed){fegetround(), fegetexcept(), fetestexcept(FE_ALL_EXCEPT), read_control()};
}

static void check_unchanged(observed before)
{
    observed now = observe();
    CHECK(now.rounding == before.rounding && now.traps == before.traps);
    CHECK(now.flags == before.flags && now.control == before.control);
}

/* Would trap, or be flushed, in the host's environment. */
static void check_default_arithmetic(void)
{
    volatile double zero = 0, least = DBL_MIN, most = DBL_MAX;
    volatile double subnormal = least / 4;
    CHECK(fegetround() == FE_TONEAREST && fegetexcept() == 0);
    CHECK(subnormal * 4 == least && isinf(1 / zero) && isnan(zero / zero) && isinf(most * most));
}

/* If user is not NULL, it returns with that environment left on. */
static int inspects(double x, int dim, double *f, double *df, void *user)
{
    check_default_arithmetic();
    layer(x, dim, f, df, NULL);
    if (user) enter(*(const environment *)user);
    return 0;
}

static int inspects_and_cancels(int element, int elements, void *user)
{
    check_default_arithmetic();
    enter(*(const environment *)user);
    return element == elements - 1;
}

int main(void)
{
    static const double edges[] = {0, 0.5, 1};
    fsbp_basis *basis = new_basis(3, inspects, NULL);
    const digest expected = workload(basis);
    for (int k = 0; k < COUNT(HOSTS); k++) {
        environment host = HOSTS[k], other = HOSTS[COUNT(HOSTS) - 1 - k];
        fsbp_basis *untidy = new_basis(3, inspects, &other);
        int n;
        enter(host);
        const observed before = observe();
        CHECK(workload(basis) == expected);
        check_unchanged(before);
        CHECK(workload(untidy) == expected);
        check_unchanged(before);
        REFUSED(fsbp_mesh_size(basis, 2, edges, NULL, inspects_and_cancels, &other, &n), FSBP_ERR_CALLBACK, "element 2");
        check_unchanged(before);
        enter(DEFAULT);
        fsbp_basis_free(untidy);
    }
    fsbp_basis_free(basis);
    return 0;
}
