/* Names of statuses, and the life of the last error. Prints the version. */
#include "spaces.h"

#define IS_NAMED(status) CHECK(strcmp(fsbp_status_name(status), #status) == 0)

int main(void)
{
    IS_NAMED(FSBP_OK), IS_NAMED(FSBP_ERR_ARGUMENT), IS_NAMED(FSBP_ERR_CALLBACK), IS_NAMED(FSBP_ERR_NOT_FINITE);
    IS_NAMED(FSBP_ERR_DERIVATIVE), IS_NAMED(FSBP_ERR_UNRESOLVED), IS_NAMED(FSBP_ERR_INFEASIBLE);
    IS_NAMED(FSBP_ERR_NOT_CONVERGED), IS_NAMED(FSBP_ERR_LIMIT), IS_NAMED(FSBP_ERR_MEMORY), IS_NAMED(FSBP_ERR_INTERNAL);
    CHECK(strcmp(fsbp_status_name(-1), "unknown status") == 0);

    CHECK(strcmp(fsbp_last_error(), "") == 0);
    REFUSED(fsbp_options_new(NULL), FSBP_ERR_ARGUMENT, "`out`");
    const char *message = fsbp_last_error();
    fsbp_operator_free(into_operator(new_basis(3, layer, NULL), 0, 1, NULL));
    CHECK(strstr(message, "`out`") != NULL);

    printf("%s", fsbp_version());
    return 0;
}
