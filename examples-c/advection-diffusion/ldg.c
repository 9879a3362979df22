#include "ldg.h"

#include <math.h>

/* In the notation of Hale, Harley, Nchupang and Nordstrom, with s = left_share, the penalties are
 *
 *           sigma_1   sigma_2            sigma_3           sigma_4
 *   left    0         (s - 1) epsilon    -s epsilon        -epsilon / 2
 *   right   -a        s epsilon          (1 - s) epsilon   -epsilon / 2
 */

void ldg_gradient(const Ldg *ldg, const double *u, double *phi) {
    const Mesh *mesh = ldg->mesh;
    const double w_left = mesh->weight[mesh->n - 1], w_right = mesh->weight[0];
    mesh_differentiate(mesh, u, phi);
    for (int right = mesh->n; right < mesh_size(mesh); right += mesh->n) {
        const int left = right - 1;
        const double u_jump = u[left] - u[right];
        phi[left] -= ldg->left_share * u_jump / w_left;
        phi[right] -= (1 - ldg->left_share) * u_jump / w_right;

        /* sigma_4 penalises the final [phi], which is therefore solved for. */
        const double phi_jump = (phi[left] - phi[right]) / (1 + 0.5 / w_left + 0.5 / w_right);
        phi[left] -= 0.5 * phi_jump / w_left;
        phi[right] += 0.5 * phi_jump / w_right;
    }
}

void ldg_rate(const Ldg *ldg, BoundaryData g, const double *u, double *rate) {
    const Mesh *mesh = ldg->mesh;
    const int last = mesh_size(mesh) - 1;
    const double a = ldg->a, epsilon = ldg->epsilon;
    const double w_first = mesh->weight[0], w_last = mesh->weight[mesh->n - 1];

    double phi[MAX_MESH_NODES], leftward_flux[MAX_MESH_NODES];
    ldg_gradient(ldg, u, phi);
    for (int i = 0; i <= last; i++) leftward_flux[i] = epsilon * phi[i] - a * u[i];
    mesh_differentiate(mesh, leftward_flux, rate);

    for (int right = mesh->n; right < last; right += mesh->n) {
        const int left = right - 1;
        const double u_jump = u[left] - u[right], phi_jump = phi[left] - phi[right];
        rate[left] -= (1 - ldg->left_share) * epsilon * phi_jump / w_last;
        rate[right] += (a * u_jump - ldg->left_share * epsilon * phi_jump) / w_first;
    }
    rate[0] -= (a * u[0] - epsilon * phi[0] - g.left) / w_first;
    rate[last] -= (epsilon * phi[last] - g.right) / w_last;
}

double ldg_stiffness(const Ldg *ldg) {
    const Mesh *mesh = ldg->mesh;
    double derivative = 0; /* the largest row sum of D with its penalty */
    for (int i = 0; i < mesh->n; i++) {
        double row = i == 0 || i == mesh->n - 1 ? 1 / mesh->weight[i] : 0;
        for (int j = 0; j < mesh->n; j++) row += fabs(mesh->d[i][j]);
        derivative = fmax(derivative, row);
    }
    return ldg->a * derivative + ldg->epsilon * derivative * derivative;
}
