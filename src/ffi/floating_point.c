/* Rust assumes the default floating-point environment and has no way to set it, so this is done in C. */
#include <fenv.h>

/* Runs body with no traps, no flushing and rounding to nearest, then restores the caller's modes and flags. */
void fsbp_private_with_default_environment(void (*body)(void *), void *data)
{
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    body(data);
    fesetenv(&callers);
}

/* Undoes any change of mode that a callback has made. */
void fsbp_private_reset_environment(void)
{
#if defined(__x86_64__) && defined(__GNUC__)
    /* fesetenv costs more than a typical callback, and reading the two control words costs almost nothing. */
    enum { SSE_FLAGS = 0x3f, SSE_DEFAULT = 0x1f80, X87_DEFAULT = 0x37f };
    unsigned int sse;
    unsigned short x87;
    __asm__ volatile("stmxcsr %0\n\tfnstcw %1" : "=m"(sse), "=m"(x87));
    if ((sse & ~SSE_FLAGS) == SSE_DEFAULT && x87 == X87_DEFAULT) return;
#endif
    fesetenv(FE_DFL_ENV);
}
