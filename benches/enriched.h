/* Seeded random spaces on [0, 1], of the kinds that a polynomial element is enriched with. */
#ifndef BENCH_ENRICHED_H
#define BENCH_ENRICHED_H

#include <math.h>
#include <stdint.h>

enum { ENRICHED_SPACES = 5000, MOST_BUMPS = 4 };
enum kind { LAYER, HARMONICS, BUMPS, FRONT, KINDS };

/* Monomials, then `count` functions of one kind. */
struct enriched {
    enum kind kind;
    int monomials, count;
    double rate, centres[MOST_BUMPS];
};

static inline double uniform(void)
{
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return ldexp((double)(state >> 11), -53);
}

static inline struct enriched random_space(void)
{
    static const double decades[KINDS][2] = {[LAYER] = {-2, 2.3}, [HARMONICS] = {-1, 1.3}, [BUMPS] = {0, 1.2}, [FRONT] = {0, 2}};
    struct enriched space;
    space.kind = (enum kind)(KINDS * uniform());
    space.monomials = 1 + (int)(5 * uniform());
    space.count = space.kind == HARMONICS ? 2 + 2 * (int)(3 * uniform()) : space.kind == BUMPS ? 1 + (int)(MOST_BUMPS * uniform()) : 1;
    space.rate = pow(10, decades[space.kind][0] + (decades[space.kind][1] - decades[space.kind][0]) * uniform());
    for (int k = 0; k < MOST_BUMPS; k++)
        space.centres[k] = space.kind == FRONT ? 0.1 + 0.8 * uniform() : uniform();
    return space;
}

static inline int enriched_functions(double x, int dim, double *f, double *df, void *user)
{
    const struct enriched *space = user;
    f[0] = 1, df[0] = 0;
    for (int j = 1; j < space->monomials; j++)
        f[j] = x * f[j - 1], df[j] = j * f[j - 1];
    for (int j = space->monomials, k = 0; j < dim; j++, k++) {
        double rate = space->rate * (space->kind == HARMONICS ? k / 2 + 1 : 1);
        double s = rate * (x - space->centres[space->kind == BUMPS ? k : 0]);
        switch (space->kind) {
        case LAYER: f[j] = exp(s), df[j] = rate * f[j]; break;
        case HARMONICS: f[j] = k % 2 ? cos(s) : sin(s), df[j] = rate * (k % 2 ? -sin(s) : cos(s)); break;
        case BUMPS: f[j] = exp(-s * s), df[j] = -2 * rate * s * f[j]; break;
        default: f[j] = tanh(s), df[j] = rate * (1 - f[j] * f[j]);
        }
    }
    return 0;
}

#endif
