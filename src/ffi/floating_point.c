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
