/* MUSCL with the MC limiter on a periodic domain, for a wind to the right: what one would write by hand for speed.
 * It has no branch and no division, so that the compiler vectorises it. */
#include <string.h>

static inline double least(double a, double b) { return a < b ? a : b; }
static inline double most(double a, double b) { return a > b ? a : b; }

/* The mass that leaves *c through its right face. */
static inline double outflow(const double *c, double courant) {
    double behind = c[0] - c[-1], ahead = c[1] - c[0];
    double lowest = least(2 * most(behind, ahead), 0), highest = most(2 * least(behind, ahead), 0);
    double slope = least(most(0.5 * (behind + ahead), lowest), highest);
    return courant * (c[0] + 0.5 * (1 - courant) * slope);
}

static inline void fill_ghosts(int n, double *c) {
    c[0] = c[n], c[1] = c[n + 1], c[n + 2] = c[2], c[n + 3] = c[3];
}

/* Both arrays hold n cells between two ghost cells at each end. The result is in c. */
void stored_fluxes(int n, int steps, double courant, double *restrict c, double *restrict flux) {
    for (int step = 0; step < steps; step++) {
        fill_ghosts(n, c);
        for (int i = 1; i < n + 2; i++) flux[i] = outflow(c + i, courant);
        for (int i = 2; i < n + 2; i++) c[i] += flux[i - 1] - flux[i];
    }
}

static inline void one_pass_step(int n, double courant, const double *restrict c, double *restrict next) {
    for (int i = 2; i < n + 2; i++) next[i] = c[i] + (outflow(c + i - 1, courant) - outflow(c + i, courant));
}

/* The same in one pass, which computes each flux twice. */
void one_pass(int n, int steps, double courant, double *c, double *spare) {
    double *now = c, *next = spare;
    for (int step = 0; step < steps; step++) {
        fill_ghosts(n, now);
        one_pass_step(n, courant, now, next);
        double *used = now;
        now = next, next = used;
    }
    if (now != c) memcpy(c, now, (n + 4) * sizeof *c);
}
