/* A nonlinear wave on a curved mesh: what is left of the gain of a space F that holds the linear wave.
 *
 *   cc -O2 burgers.c $(pkg-config --cflags --libs fsbp) -lm && ./a.out
 *
 * It solves u_t + (u^2 / 2)_x + (u^2 / 2)_y = 0 on the periodic unit square by DG in split form. Until a shock
 * forms, the solution is u = 1 + A sin(k (x + y - 2 u t)). The program fails if the scheme does not keep a constant
 * state and the energy. */
#include <fsbp.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 5, ELEMENTS = 8, LINE = N * ELEMENTS, NODES = LINE * LINE, STEPS = 200 };
static const double PI = 3.14159265358979323846, WAVES = 2, END_TIME = 0.1;

/* One element of length 1 / ELEMENTS. */
struct element {
    double x[N], w[N], d[N][N];
};

/* Node (i, j) is i + LINE * j. The flux in direction r or s is speed[direction] u^2 / 2. */
struct mesh {
    struct element element;
    double x[NODES], y[NODES], jacobian[NODES], speed[2][NODES];
};

static void require(int status)
{
    if (status == FSBP_OK) return;
    fprintf(stderr, "%s\n", fsbp_last_error());
    exit(1);
}

/* F is the quartics, or {1, x, sin kx, cos kx}. Both take 5 nodes. */
static struct element new_element(int holds_wave)
{
    struct element element;
    fsbp_basis *polynomials, *wave, *both;
    fsbp_operator *op;
    require(fsbp_basis_new_polynomials(holds_wave ? 1 : N - 1, &polynomials));
    require(fsbp_basis_new_trigonometric(1, 2 * PI * WAVES, &wave));
    require(fsbp_basis_new_union(polynomials, wave, &both));
    require(fsbp_operator_new(holds_wave ? both : polynomials, 0, 1.0 / ELEMENTS, NULL, &op));
    require(fsbp_operator_nodes(op, element.x, N));
    require(fsbp_operator_weights(op, element.w, N));
    require(fsbp_operator_matrix(op, FSBP_MATRIX_D, FSBP_ROW_MAJOR, &element.d[0][0], N));
    fsbp_operator_free(op);
    fsbp_basis_free(both);
    fsbp_basis_free(wave);
    fsbp_basis_free(polynomials);
    return element;
}

static int index_along(int node, int direction) { return direction ? node / LINE : node % LINE; }

/* The node that is `offset` further in a direction, round the period. */
static int shifted(int node, int direction, int offset)
{
    int from = index_along(node, direction);
    return node + ((from + offset + LINE) % LINE - from) * (direction ? LINE : 1);
}

static double derivative(const struct element *element, const double *values, int node, int direction)
{
    int i = index_along(node, direction) % N;
    double sum = 0;
    for (int j = 0; j < N; j++) sum += element->d[i][j] * values[shifted(node, direction, j - i)];
    return sum;
}

/* The nodes move by up to `warp` elements. The metrics come from D, so that a constant state is steady. */
static void build_mesh(struct mesh *mesh, int holds_wave, double warp)
{
    mesh->element = new_element(holds_wave);
    for (int node = 0; node < NODES; node++) {
        int i = index_along(node, 0), j = index_along(node, 1);
        double r = (double)(i / N) / ELEMENTS + mesh->element.x[i % N];
        double s = (double)(j / N) / ELEMENTS + mesh->element.x[j % N];
        mesh->x[node] = r + warp / ELEMENTS * sin(2 * PI * r) * sin(4 * PI * s);
        mesh->y[node] = s + warp / ELEMENTS * sin(4 * PI * r) * sin(2 * PI * s);
    }
    for (int node = 0; node < NODES; node++) {
        double x_r = derivative(&mesh->element, mesh->x, node, 0), x_s = derivative(&mesh->element, mesh->x, node, 1);
        double y_r = derivative(&mesh->element, mesh->y, node, 0), y_s = derivative(&mesh->element, mesh->y, node, 1);
        mesh->jacobian[node] = x_r * y_s - x_s * y_r;
        mesh->speed[0][node] = y_s - x_s;
        mesh->speed[1][node] = x_r - y_r;
    }
}

/* The flux between two nodes that conserves the integral of u^2. */
static double flux(const double *speed, const double *u, int one, int other)
{
    return (speed[one] + speed[other]) / 2 * (u[one] * u[one] + u[one] * u[other] + u[other] * u[other]) / 6;
}

/* J u_t = -2 sum_j D_ij flux(i, j) - (the flux at a face less the node's own) / w, summed over both directions. */
static void rate_of_change(const struct mesh *mesh, const double *u, double upwinding, double *rate)
{
    for (int node = 0; node < NODES; node++) {
        double sum = 0;
        for (int direction = 0; direction < 2; direction++) {
            const double *speed = mesh->speed[direction];
            int i = index_along(node, direction) % N, normal = (i == N - 1) - (i == 0);
            for (int j = 0; j < N; j++)
                sum += 2 * mesh->element.d[i][j] * flux(speed, u, node, shifted(node, direction, j - i));
            if (normal == 0) continue;
            int outside = shifted(node, direction, normal);
            double damping = upwinding * fabs(speed[node]) * fmax(fabs(u[node]), fabs(u[outside])) / 2;
            double jump = normal * (flux(speed, u, node, outside) - flux(speed, u, node, node));
            sum += (jump + damping * (u[node] - u[outside])) / mesh->element.w[i];
        }
        rate[node] = -sum / mesh->jacobian[node];
    }
}

static double inner_product(const struct mesh *mesh, const double *u, const double *v)
{
    double sum = 0;
    for (int node = 0; node < NODES; node++)
        sum += mesh->element.w[node % N] * mesh->element.w[node / LINE % N] * mesh->jacobian[node] * u[node] * v[node];
    return sum;
}

/* By fixed-point iteration, which converges until the shock forms. */
static double exact(const struct mesh *mesh, int node, double amplitude, double t)
{
    double u = 1;
    for (int k = 0; k < 60; k++) u = 1 + amplitude * sin(2 * PI * WAVES * (mesh->x[node] + mesh->y[node] - 2 * u * t));
    return u;
}

/* The error at the end, over the amplitude. The classical Runge-Kutta method takes steps far below its limit. */
static double solution_error(const struct mesh *mesh, double amplitude)
{
    static const double advances[] = {0.5, 0.5, 1, 0}, shares[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    static double u[NODES], stage[NODES], next[NODES], rate[NODES];
    for (int node = 0; node < NODES; node++) next[node] = exact(mesh, node, amplitude, 0);
    for (int step = 0; step < STEPS; step++) {
        for (int node = 0; node < NODES; node++) stage[node] = u[node] = next[node];
        for (int k = 0; k < 4; k++) {
            rate_of_change(mesh, stage, 1, rate);
            for (int node = 0; node < NODES; node++) {
                next[node] += END_TIME / STEPS * shares[k] * rate[node];
                stage[node] = u[node] + END_TIME / STEPS * advances[k] * rate[node];
            }
        }
    }
    for (int node = 0; node < NODES; node++) u[node] = next[node] - exact(mesh, node, amplitude, END_TIME);
    return sqrt(inner_product(mesh, u, u)) / amplitude;
}

/* Whether a constant state is steady, and a rough one keeps its energy without upwinding. */
static int identities_hold(const struct mesh *mesh)
{
    static double u[NODES], rate[NODES];
    for (int node = 0; node < NODES; node++) u[node] = 1;
    rate_of_change(mesh, u, 0, rate);
    double drift = sqrt(inner_product(mesh, rate, rate));
    for (int node = 0; node < NODES; node++) u[node] = sin((double)node * node);
    rate_of_change(mesh, u, 0, rate);
    return drift < 1e-11 && fabs(inner_product(mesh, u, rate)) < 1e-12;
}

int main(void)
{
    static const double cases[][2] = {{0.001, 0}, {0.01, 0}, {0.1, 0}, {0.001, 0.01}, {0.001, 0.1}, {0.1, 0.1}};
    static struct mesh mesh;
    puts("# amplitude   warp   quartics  with the wave     gain");
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        double errors[2];
        for (int holds_wave = 0; holds_wave < 2; holds_wave++) {
            build_mesh(&mesh, holds_wave, cases[k][1]);
            if (!identities_hold(&mesh)) {
                fputs("the scheme loses a constant state or the energy\n", stderr);
                return 1;
            }
            errors[holds_wave] = solution_error(&mesh, cases[k][0]);
        }
        printf("%11g %6g %10.2e %14.2e %8.2f\n", cases[k][0], cases[k][1], errors[0], errors[1], errors[0] / errors[1]);
    }
    return 0;
}
