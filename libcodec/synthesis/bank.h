/* The bank of resonators: the atoms that are sounding, or soon will. */
#ifndef TINE_SYNTHESIS_BANK_H
#define TINE_SYNTHESIS_BANK_H

#include <stdbool.h>

#include "synthesis/subbands.h"

typedef struct tine_bank {
    int channels;
    size_t count, capacity;
    tine_atom *atoms;
    tine_subbands *subbands;
} tine_bank;

/* The only allocation. Free the bank even after a failure. */
tine_status tine_bank_init(tine_bank *bank, int channels, size_t capacity);
void tine_bank_free(tine_bank *bank);

/* False if the bank is full. */
bool tine_bank_add(tine_bank *bank, const tine_atom *atom);

/* Ends, at `frame`, every atom that began before it. */
void tine_bank_damp(tine_bank *bank, double frame);

/* Forgets the atoms that are over by `frame`. */
void tine_bank_retire(tine_bank *bank, int64_t frame);

/* Whether frames `start` to `start + frames` are within MAX_LIVE_ATOMS and MAX_MEAN_VOICES. */
bool tine_bank_within_limits(const tine_bank *bank, int64_t start, int64_t frames);

/* Adds frames `start` to `start + frames` to `planes`. */
void tine_bank_render(const tine_bank *bank, const tine_kernels *kernels, int64_t start,
                      int64_t frames, float *const *planes);

#endif
