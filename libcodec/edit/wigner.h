/* The Wigner-Ville distribution of a causal envelope e,
 *
 *     W(t, w) = 1 / (2 pi) * integral of e(t + u / 2) e(t - u / 2) cos(w u) du,
 *
 * integrated over time and detuning. The energy in any rectangle is then four look-ups, however
 * large or small the rectangle is beside the atom. Times are in units of 1 / damping and detunings
 * in units of the damping, so one table serves every atom of a shape. */
#ifndef TINE_EDIT_WIGNER_H
#define TINE_EDIT_WIGNER_H

#include <tine/atom.h>

enum {
    WIGNER_STEPS = 12, /* in an octave, on both axes */
    WIGNER_FIRST_TIME_LOG2 = -14,
    WIGNER_TIMES = 20 * WIGNER_STEPS,
    WIGNER_FIRST_DETUNING_LOG2 = -6,
    WIGNER_DETUNINGS = 22 * WIGNER_STEPS,
    WIGNER_LAGS = 48,
    /* Of a time and a detuning: from that of their first points up to 2^4.5. */
    WIGNER_PRODUCTS = (4 - WIGNER_FIRST_TIME_LOG2 - WIGNER_FIRST_DETUNING_LOG2) * WIGNER_STEPS + 9
};

/* What all shapes share: for each product of a time and a detuning, the weight of each lag. */
typedef struct tine_wigner_weights {
    double at[WIGNER_PRODUCTS][WIGNER_LAGS];
} tine_wigner_weights;

/* The energy before a time, between the carrier and a detuning, for an envelope of unit energy.
 * Point 0 of each axis is zero, and the others rise geometrically. */
typedef struct tine_wigner {
    double energy[WIGNER_TIMES][WIGNER_DETUNINGS];
} tine_wigner;

/* A place on an axis: between points `index` and `index + 1`. */
typedef struct tine_wigner_place {
    int index;
    double share;
} tine_wigner_place;

void tine_wigner_weights_init(tine_wigner_weights *weights);

/* `shape` has a damping of 1. */
void tine_wigner_init(tine_wigner *table, const tine_wigner_weights *weights,
                      const tine_atom *shape);

tine_wigner_place tine_wigner_time(double time);
tine_wigner_place tine_wigner_detuning(double magnitude);

static inline double wigner_energy(const tine_wigner *table, tine_wigner_place time,
                                   tine_wigner_place detuning)
{
    const double *before = &table->energy[time.index][detuning.index];
    const double *after = &table->energy[time.index + 1][detuning.index];
    const double early = before[0] + detuning.share * (before[1] - before[0]);
    const double late = after[0] + detuning.share * (after[1] - after[0]);
    return early + time.share * (late - early);
}

#endif
