#include "methods/lasso.h"

#include <stdlib.h>

#include "base/maths.h"

enum { MOST_SWEEPS = 200 };

/* The descent has settled when no atom moves by more than this share of the penalty. */
static const double SETTLED_SHARE = 1e-3;

tine_status tine_lasso_init(tine_lasso *lasso, const tine_signal *signal, size_t capacity)
{
    *lasso = (tine_lasso){.kernels = tine_kernels_select(),
                          .channels = signal->channels,
                          .capacity = capacity,
                          .terms = calloc(capacity, sizeof *lasso->terms),
                          .gram = calloc(capacity * capacity, sizeof *lasso->gram),
                          .residual_energy = tine_signal_energy(signal, 0, signal->frames)};
    if (!lasso->kernels)
        return TINE_ERROR_KERNELS;
    return lasso->terms && lasso->gram ? TINE_OK : TINE_ERROR_MEMORY;
}

void tine_lasso_free(tine_lasso *lasso)
{
    free(lasso->terms);
    free(lasso->gram);
    *lasso = (tine_lasso){0};
}

static tine_overlap *gram_at(const tine_lasso *lasso, size_t row, size_t column)
{
    return &lasso->gram[row * lasso->capacity + column];
}

void tine_lasso_add(tine_lasso *lasso, const tine_atom *atom, const tine_signal *residual)
{
    if (lasso->count == lasso->capacity)
        return;
    const size_t index = lasso->count++;
    tine_lasso_term *term = &lasso->terms[index];
    *term = (tine_lasso_term){.atom = *atom};
    for (int c = 0; c < lasso->channels; c++)
        term->atom.gain[c] = (tine_gain){0, 0};
    tine_correlate(lasso->kernels, atom, residual, term->correlation);
    for (size_t k = 0; k <= index; k++) {
        const tine_overlap overlap =
            tine_overlap_of(lasso->kernels, atom, &lasso->terms[k].atom, residual->frames);
        *gram_at(lasso, k, index) = (tine_overlap){
            {{overlap.of[0][0], overlap.of[1][0]}, {overlap.of[0][1], overlap.of[1][1]}}};
        *gram_at(lasso, index, k) = overlap;
    }
}

/* The correlation of the second atom of an overlap with the first, played at `gain`. */
static double complex played(const tine_overlap *overlap, double complex gain)
{
    return complex_of(creal(gain) * overlap->of[0][0] + cimag(gain) * overlap->of[1][0],
                      creal(gain) * overlap->of[0][1] + cimag(gain) * overlap->of[1][1]);
}

static double real_product(double complex a, double complex b)
{
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

/* With the others held, an atom's best gain is its least-squares gain with the norm shrunk by the
 * penalty. Returns the energy of the change. */
static double update_term(tine_lasso *lasso, size_t index, double penalty)
{
    tine_lasso_term *term = &lasso->terms[index];
    const tine_overlap *own = gram_at(lasso, index, index);
    double complex best[TINE_MAX_CHANNELS];
    double energy = 0, moved = 0;
    for (int c = 0; c < lasso->channels; c++) {
        const double complex alone = term->correlation[c] + played(own, term->gain[c]);
        best[c] = tine_best_gain(own, alone);
        energy += real_product(best[c], alone);
    }
    const double shrink = energy > square(penalty) ? 1 - penalty / sqrt(energy) : 0;
    term->norm = shrink * sqrt(fmax(energy, 0));
    for (int c = 0; c < lasso->channels; c++) {
        const double complex change = shrink * best[c] - term->gain[c];
        if (change == 0)
            continue;
        const double change_energy = real_product(change, played(own, change));
        moved += change_energy;
        lasso->residual_energy += change_energy - 2 * real_product(change, term->correlation[c]);
        term->gain[c] = shrink * best[c];
        term->atom.gain[c] = (tine_gain){(float)creal(term->gain[c]), (float)cimag(term->gain[c])};
        for (size_t k = 0; k < lasso->count; k++)
            lasso->terms[k].correlation[c] -= played(gram_at(lasso, index, k), change);
    }
    return moved;
}

void tine_lasso_solve(tine_lasso *lasso, double penalty)
{
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        double largest = 0;
        for (size_t index = 0; index < lasso->count; index++)
            largest = fmax(largest, update_term(lasso, index, penalty));
        if (largest <= square(SETTLED_SHARE * penalty))
            return;
    }
}

void tine_lasso_prune(tine_lasso *lasso)
{
    for (size_t index = lasso->count; index-- > 0;) {
        if (lasso->terms[index].norm > 0)
            continue;
        const size_t last = --lasso->count;
        lasso->terms[index] = lasso->terms[last];
        for (size_t k = 0; k <= last; k++)
            *gram_at(lasso, index, k) = *gram_at(lasso, last, k);
        for (size_t k = 0; k < last; k++)
            *gram_at(lasso, k, index) = *gram_at(lasso, k, last);
    }
}
