#include "layer.h"

#include <math.h>
#include <string.h>

#include "ldg.h"

enum { MAX_HALVINGS = 6 };

/* The Runge-Kutta method is stable in a half disc of radius 2.6. */
static const double STABLE_RADIUS = 2.5;

static const double LAYER_RATE = SPEED / DIFFUSIVITY;

typedef struct {
    Ldg ldg;
    double profile[MAX_MESH_NODES]; /* the solution at t = 0 */
} Problem;

double layer_exact(double x, double t) {
    return exp(GROWTH * t) * expm1(LAYER_RATE * x) / expm1(LAYER_RATE);
}

/* Advection and diffusion cancel on the profile, so the forcing GROWTH u supplies all of u_t. */
static void forced_rate(const Problem *problem, double t, const double *u, double *rate) {
    const double amplitude = exp(GROWTH * t), scale = SPEED * amplitude / expm1(LAYER_RATE);
    const BoundaryData g = {.left = -scale, .right = scale * exp(LAYER_RATE)};
    const int size = mesh_size(problem->ldg.mesh);
    ldg_rate(&problem->ldg, g, u, rate);
    for (int i = 0; i < size; i++) rate[i] += GROWTH * amplitude * problem->profile[i];
}

/* The classical fourth-order Runge-Kutta method. */
static void integrate(const Problem *problem, long steps, double *u) {
    const int size = mesh_size(problem->ldg.mesh);
    const double dt = END_TIME / steps;
    double k1[MAX_MESH_NODES], k2[MAX_MESH_NODES], k3[MAX_MESH_NODES], k4[MAX_MESH_NODES], stage[MAX_MESH_NODES];
    memcpy(u, problem->profile, size * sizeof *u);
    for (long step = 0; step < steps; step++) {
        const double t = step * dt;
        forced_rate(problem, t, u, k1);
        for (int i = 0; i < size; i++) stage[i] = u[i] + dt / 2 * k1[i];
        forced_rate(problem, t + dt / 2, stage, k2);
        for (int i = 0; i < size; i++) stage[i] = u[i] + dt / 2 * k2[i];
        forced_rate(problem, t + dt / 2, stage, k3);
        for (int i = 0; i < size; i++) stage[i] = u[i] + dt * k3[i];
        forced_rate(problem, t + dt, stage, k4);
        for (int i = 0; i < size; i++) u[i] += dt / 6 * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]);
    }
}

int time_error_is_negligible(const Solution *solution) {
    return solution->time_error <= fmax(0.01 * solution->error, 0.1 * ROUNDING_LEVEL);
}

Solution layer_solve(const Mesh *mesh) {
    Problem problem = {.ldg = {.mesh = mesh, .a = SPEED, .epsilon = DIFFUSIVITY, .left_share = 0.5}};
    double exact[MAX_MESH_NODES], previous[MAX_MESH_NODES];
    for (int i = 0; i < mesh_size(mesh); i++) {
        problem.profile[i] = layer_exact(mesh_node(mesh, i), 0);
        exact[i] = layer_exact(mesh_node(mesh, i), END_TIME);
    }

    Solution solution = {.error = 0};
    const long stable_steps = (long)ceil(END_TIME * ldg_stiffness(&problem.ldg) / STABLE_RADIUS);
    integrate(&problem, stable_steps, solution.u);
    for (int halvings = 1; halvings <= MAX_HALVINGS; halvings++) {
        memcpy(previous, solution.u, sizeof previous);
        integrate(&problem, stable_steps << halvings, solution.u);
        solution.error = mesh_distance(mesh, solution.u, exact);
        solution.time_error = mesh_distance(mesh, solution.u, previous);
        if (time_error_is_negligible(&solution)) break;
    }
    return solution;
}
