#include "tools/rd/noise_to_mask.h"

#include <limits.h>
#include <stdlib.h>

#include "tools/rd/metrics.h"

/* The model counts frames in an int, and its windows reach past the end. */
#define MAX_FRAMES (INT_MAX / 2)

static tine_mask *grid_of(const recording *sound, void (*fill)(tine_mask *, const tine_signal *))
{
    if (sound->frames > MAX_FRAMES)
        return NULL;
    const int channels = sound->format.channels, frames = (int)sound->frames;
    float *samples = calloc(recording_samples(sound), sizeof *samples);
    tine_mask *grid = samples ? tine_mask_new(sound->format.rate_hz, frames, NULL) : NULL;
    if (grid) {
        float *planes[TINE_MAX_CHANNELS];
        for (int c = 0; c < channels; c++) {
            planes[c] = samples + c * sound->frames;
            for (size_t n = 0; n < sound->frames; n++)
                planes[c][n] = sound->samples[n * channels + c];
        }
        fill(grid, &(tine_signal){.channels = channels, .frames = frames, .planes = planes});
    }
    free(samples);
    return grid;
}

tine_mask *mask_of(const recording *reference)
{
    return grid_of(reference, tine_mask_analyse);
}

bool measure_noise_to_mask(const tine_mask *mask, const recording *error, double *nmr_db)
{
    tine_mask *noise = grid_of(error, tine_mask_measure);
    if (!noise)
        return false;
    double sum = 0;
    for (int row = 0; row < mask->rows; row++)
        for (int cell = 0; cell < mask->cells; cell++)
            sum += (double)noise->power[row][cell] / mask->threshold[row][cell];
    *nmr_db = ratio_db(sum, (double)mask->rows * mask->cells);
    tine_mask_free(noise);
    return true;
}
