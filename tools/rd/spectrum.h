/* Fourier transforms of stretches of a recording. */
#ifndef RD_SPECTRUM_H
#define RD_SPECTRUM_H

#include <kiss_fftr.h>
#include <stdint.h>

#include "tools/rd/recording.h"

typedef struct spectrum {
    int size, bin_count;
    kiss_fftr_cfg plan;
    float *block;       /* the input: `size` samples */
    kiss_fft_cpx *bins; /* the output */
} spectrum;

/* The smallest power of two that spans `seconds`, and at least 16. */
int spectrum_size_for(double seconds, int rate_hz);

/* False if memory runs out. Free it either way. */
bool spectrum_init(spectrum *transform, int size);
void spectrum_free(spectrum *transform);

/* Fills the block with `frames` frames of a channel, then zeros. What lies outside the recording
 * is silence. */
void spectrum_load(spectrum *transform, const recording *sound, int channel, int64_t start,
                   int frames);

/* Transforms the block into the bins. */
void spectrum_run(spectrum *transform);

#endif
