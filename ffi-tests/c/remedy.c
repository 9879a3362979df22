/* The remedy of the latest failure, read as numbers and used. */
#include <pthread.h>

#include "check.h"

static double part(int key)
{
    double value = -1;
    OK(fsbp_last_remedy(key, &value));
    return value;
}

static int count_parts(void)
{
    int count = 0;
    for (int key = FSBP_REMEDY_SIZE; key <= FSBP_REMEDY_MAX_SPECTRAL_RADIUS; key++) count += part(key) != 0;
    return count;
}

static void succeeds(const fsbp_basis *basis, const fsbp_options *options)
{
    fsbp_operator *op;
    OK(fsbp_operator_new_equispaced(basis, 0, 1, options, &op));
    fsbp_operator_free(op);
}

static void fails(const fsbp_basis *basis, const fsbp_options *options, int status)
{
    fsbp_operator *op;
    CHECK(fsbp_operator_new_equispaced(basis, 0, 1, options, &op) == status);
}

static void *has_none(void *unused)
{
    CHECK(count_parts() == 0);
    return unused;
}

static void a_size_stays_until_the_next_failure(const fsbp_basis *quartics, fsbp_options *options)
{
    double value = -1;
    pthread_t thread;
    OK(fsbp_options_set_size(options, 5));
    fails(quartics, options, FSBP_ERR_INFEASIBLE);
    REFUSED(fsbp_last_remedy(99, &value), FSBP_ERR_ARGUMENT, "7 nodes work");
    REFUSED(fsbp_last_remedy(FSBP_REMEDY_SIZE, NULL), FSBP_ERR_ARGUMENT, "7 nodes work");
    CHECK(value == -1 && count_parts() == 1);
    CHECK(pthread_create(&thread, NULL, has_none, NULL) == 0 && pthread_join(thread, NULL) == 0);
    OK(fsbp_options_set_size(options, (int)part(FSBP_REMEDY_SIZE)));
    succeeds(quartics, options);
    CHECK(part(FSBP_REMEDY_SIZE) == 7);
    fails(NULL, options, FSBP_ERR_ARGUMENT);
    CHECK(count_parts() == 0);
}

static void a_bound(const fsbp_basis *quartics, fsbp_options *options)
{
    OK(fsbp_options_set_max_spectral_radius(options, 1));
    fails(quartics, options, FSBP_ERR_INFEASIBLE);
    CHECK(count_parts() == 1);
    OK(fsbp_options_set_max_spectral_radius(options, part(FSBP_REMEDY_MAX_SPECTRAL_RADIUS)));
    succeeds(quartics, options);
    OK(fsbp_options_set_max_spectral_radius(options, 0));
}

static void a_size_with_a_band(const fsbp_basis *quadratics, fsbp_options *options)
{
    OK(fsbp_options_set_size(options, 2));
    OK(fsbp_options_set_band(options, 1, 1));
    fails(quadratics, options, FSBP_ERR_INFEASIBLE);
    CHECK(count_parts() == 3);
    OK(fsbp_options_set_size(options, (int)part(FSBP_REMEDY_SIZE)));
    OK(fsbp_options_set_band(options, (int)part(FSBP_REMEDY_HALF_WIDTH), (int)part(FSBP_REMEDY_BOUNDARY_BLOCK)));
    succeeds(quadratics, options);
}

static int single_precision(double x, int dim, double *f, double *df, void *user)
{
    (void)dim, (void)user;
    f[0] = 1, df[0] = 0;
    f[1] = df[1] = (float)exp(x);
    return 0;
}

static void a_tolerance(fsbp_options *options)
{
    fsbp_basis *noisy;
    OK(fsbp_basis_new(2, single_precision, NULL, &noisy));
    fails(noisy, options, FSBP_ERR_UNRESOLVED);
    CHECK(count_parts() == 1);
    OK(fsbp_options_set_tolerance(options, part(FSBP_REMEDY_TOLERANCE)));
    succeeds(noisy, options);
    OK(fsbp_options_set_tolerance(options, 1e-13));
    fsbp_basis_free(noisy);
}

int main(void)
{
    fsbp_basis *quadratics, *quartics;
    fsbp_options *options;
    CHECK(count_parts() == 0);
    OK(fsbp_basis_new_polynomials(2, &quadratics));
    OK(fsbp_basis_new_polynomials(4, &quartics));
    OK(fsbp_options_new(&options));
    a_tolerance(options);
    a_size_stays_until_the_next_failure(quartics, options);
    a_bound(quartics, options);
    a_size_with_a_band(quadratics, options);
    fsbp_options_free(options), fsbp_basis_free(quadratics), fsbp_basis_free(quartics);
    return 0;
}
