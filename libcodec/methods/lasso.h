/* Basis pursuit denoising over a given set of atoms: the gains that minimise
 *
 *     |signal - sum of atoms|^2 / 2 + penalty * sum of |atom|
 *
 * where |atom| is its norm over all channels. With the phase free, that is the paper's 1-norm. */
#ifndef TINE_METHODS_LASSO_H
#define TINE_METHODS_LASSO_H

#include "methods/correlation.h"

typedef struct tine_lasso_term {
    tine_atom atom;
    double complex gain[TINE_MAX_CHANNELS];
    double complex correlation[TINE_MAX_CHANNELS]; /* with the residual */
    double norm;
} tine_lasso_term;

typedef struct tine_lasso {
    const tine_kernels *kernels;
    int channels;
    size_t count, capacity;
    tine_lasso_term *terms;
    tine_overlap *gram; /* [capacity][capacity] */
    double residual_energy;
} tine_lasso;

/* Free it even after a failure. */
tine_status tine_lasso_init(tine_lasso *lasso, const tine_signal *signal, size_t capacity);
void tine_lasso_free(tine_lasso *lasso);

/* Adds an atom with no gain, if there is room. `residual` is the signal less the present atoms. */
void tine_lasso_add(tine_lasso *lasso, const tine_atom *atom, const tine_signal *residual);

/* Descends from the present gains, one atom at a time. */
void tine_lasso_solve(tine_lasso *lasso, double penalty);

/* Removes the atoms whose gains are 0. */
void tine_lasso_prune(tine_lasso *lasso);

#endif
