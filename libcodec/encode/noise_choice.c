/* The noise in a band stands for what the other layers leave out of it, if that is noise. */
#include <stdlib.h>

#include "base/tune.h"
#include "encode/block_choice.h"

static float signed_bits(const tine_choice *choice, const tine_context *context, int value)
{
    float bits = decision_bits(choice, odds_index(context, 0), value != 0);
    if (value == 0)
        return bits;
    bits += decision_bits(choice, odds_index(context, 1), value < 0);
    for (int magnitude = 1; magnitude <= imin(abs(value), SIGNED_RUN); magnitude++)
        bits += decision_bits(choice, odds_index(context, 1 + (value < 0) * SIGNED_RUN + magnitude),
                              abs(value) > magnitude);
    return abs(value) > SIGNED_RUN
               ? bits + 2 * (float)bit_length((uint64_t)(abs(value) - SIGNED_RUN)) + 1
               : bits;
}

/* The energy of the bins that stay at zero, and of the rest. */
static void split_energy(const tine_choice *choice, const tine_block_coder *coder, int band,
                         float *missing, float *coded)
{
    *missing = choice_view(choice, coder)->energy[coder->channel][band];
    *coded = 0;
    if (!coder->block->step[coder->channel][band])
        return;
    const float *x = choice_bins(choice, coder);
    const int32_t *q = coder->packet->coefficients + (x - choice->bins);
    float zeros = 0;
    for (int k = coder->edges[band]; k < coder->edges[band + 1]; k++)
        zeros += (float)(q[k] == 0) * x[k] * x[k];
    *coded = maxf(*missing - zeros, 0);
    *missing = zeros;
}

int tine_choose_noise(void *user, const tine_block_coder *coder, int band, int guess,
                      const tine_context *context)
{
    const tine_choice *choice = user;
    const tine_block_view *view = choice_view(choice, coder);
    float missing, coded;
    split_energy(choice, coder, band, &missing, &coded);
    if (missing <= 0)
        return 0;

    /* Noise beside a waveform that is mostly right only doubles its error; and what is left of a
     * partial is not noise. */
    int own = band; /* the last band may reach past the mask's */
    while (own * CELLS_PER_BAND >= choice->mdct->cells)
        own--;
    const float width = (float)band_width(coder, band);
    const float share = missing / (missing + coded + view->atom_power[own] * width);
    float calm = 0;
    for (int b = own; b >= 0 && (b == own || band_width(coder, b) == 0); b--)
        calm = maxf(calm, view->calm_power[b]);
    const float ceiling = (float)TUNE(nceil, 1.2) * calm * width *
                          (coder->header->format.channels > 1 ? 2.f : 1.f) * missing /
                          (missing + coded);
    const float energy = minf(missing, ceiling) * (float)TUNE(ngain, 0.65) *
                         powf(share, (float)TUNE(npow, 0.3)) *
                         (1 - (float)TUNE(ntonal, 0.7) * view->tonality[own]) * view->lacking[own];

    /* Against silence, an amplitude of r times the right one gains worth * (1 - (1 - r)^2) bits. */
    const int cell = own * CELLS_PER_BAND;
    const float weight = view->emphasis[coder->channel][band] * 2 /
                         (1 / view->weights[cell] + 1 / view->weights[cell + 1]);
    const float worth = (float)(coder->header->layers & TINE_LAYER_RESIDUAL ? TUNE(nworth, 4.0)
                                                                            : TUNE(pnworth, 8)) /
                        10 * powf(choice->price / 10, (float)TUNE(nprice, -1)) *
                        powf((float)(tine_band_hz(band) + 500) / 2000, (float)TUNE(ntilt, 0)) *
                        weight * energy;
    const float stride = coder->packet->noise_stride;
    const float ideal =
        (UNIT_LEVEL + 4 * log2f(energy / (float)coder->zeros[band] + 1e-36f)) / stride;
    const float switch_bits = (float)TUNE(nswitch, 1.5);
    const bool was_on = coder->past[coder->channel].noise[band] != 0;

    int best = 0;
    float least = worth + (was_on ? switch_bits : -switch_bits);
    const int nearest = (int)lroundf(ideal), first = iclamp(guess, nearest - 3, nearest),
              last = iclamp(guess, nearest, nearest + 2);
    for (int level = imax(first, 1); level <= last && level * coder->packet->noise_stride < LEVELS;
         level++) {
        const float nepers = ((float)level - ideal) * stride * (float)(M_LN2 / 8);
        const float cost = worth * nepers * nepers + signed_bits(choice, context, level - guess);
        if (cost < least) {
            least = cost;
            best = level;
        }
    }
    return best;
}
