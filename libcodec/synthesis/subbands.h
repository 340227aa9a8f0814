/* Many slow atoms at a fraction of their cost.
 *
 * Away from its edges an atom is a narrow band of frequencies, so its filter can run at a sixteenth
 * of the rate. The atoms of one band are summed there, and interpolated once. The result is within
 * -100 dB of the filters at the full rate, and no state outlives a call. */
#ifndef TINE_SYNTHESIS_SUBBANDS_H
#define TINE_SYNTHESIS_SUBBANDS_H

#include "dsp/resonator.h"

enum { SUBBAND_FRAMES = 8192 }; /* the most for one call, and the cheapest for each frame */

typedef struct tine_subbands tine_subbands;

/* For up to `capacity` atoms. NULL if memory runs out; free() it. */
tine_subbands *tine_subbands_new(size_t capacity);

/* Adds frames `start` to `start + frames` of the atoms to `planes`, each by the cheaper way. */
void tine_subbands_render(tine_subbands *subbands, const tine_kernels *kernels,
                          const tine_atom *atoms, size_t count, int channels, int64_t start,
                          int frames, float *const *planes);

#endif
