/* The part of exception.rs that Rust cannot say: setjmp, and the unwinder's own record. */
#define _POSIX_C_SOURCE 200112L
#include <setjmp.h>
#include <string.h>
#include <unwind.h>

/* It lies in the catching frame, since destructors overwrite the stack below theirs. */
struct record {
    struct _Unwind_Exception exception;
    sigjmp_buf landing;
};

/* Returns when body does, or at fsbp_private_land. */
void fsbp_private_try(void (*body)(void *, struct record *), void *data)
{
    struct record record;
    /* Saving the signal mask would take a system call. */
    if (!sigsetjmp(record.landing, 0)) body(data, &record);
}

/* Returns only if the stack cannot be unwound. */
void fsbp_private_raise(struct record *record)
{
    memset(&record->exception, 0, sizeof record->exception);
    /* Four letters for the vendor and four for the language. The field's type differs between processors. */
    memcpy(&record->exception.exception_class, "FSBPNMEM", 8);
    _Unwind_RaiseException(&record->exception);
}

void fsbp_private_land(struct record *record)
{
    siglongjmp(record->landing, 1);
}
