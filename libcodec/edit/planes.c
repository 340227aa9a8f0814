#include "edit/planes.h"

#include <stdlib.h>
#include <string.h>

tine_status tine_planes_init(tine_planes *planes, int channels, size_t frames)
{
    *planes = (tine_planes){.channels = channels, .frames = frames};
    if (channels < 1 || channels > TINE_MAX_CHANNELS)
        return TINE_ERROR_ARGUMENT;
    float *samples = calloc(frames + 1, (size_t)channels * sizeof *samples);
    if (!samples)
        return TINE_ERROR_MEMORY;
    for (int c = 0; c < channels; c++)
        planes->channel[c] = samples + (size_t)c * frames;
    return TINE_OK;
}

void tine_planes_free(tine_planes *planes)
{
    free(planes->channel[0]);
}

void tine_planes_clear(tine_planes *planes, size_t frames)
{
    for (int c = 0; c < planes->channels; c++)
        memset(planes->channel[c], 0, frames * sizeof(float));
}

tine_status tine_planes_render(tine_planes *planes, const tine_atom *atoms, size_t count,
                               int64_t start, size_t frames)
{
    tine_planes_clear(planes, frames);
    return tine_atoms_render(atoms, count, planes->channels, start, frames, planes->channel);
}

/* The partial sums are independent, so that the loop vectorises, and short enough for floats. */
static double dot(const float *a, const float *b, size_t count)
{
    enum { LANES = 16, RUN = 32 * LANES };
    double sum = 0;
    size_t n = 0;
    for (; n + RUN <= count; n += RUN) {
        float lanes[LANES] = {0};
        for (size_t k = n; k < n + RUN; k += LANES)
#pragma GCC unroll 16
            for (size_t lane = 0; lane < LANES; lane++)
                lanes[lane] += a[k + lane] * b[k + lane];
        for (int lane = 0; lane < LANES; lane++)
            sum += lanes[lane];
    }
    for (; n < count; n++)
        sum += (double)a[n] * b[n];
    return sum;
}

double tine_planes_dot(const tine_planes *a, size_t a_offset, const tine_planes *b, size_t b_offset,
                       size_t frames)
{
    double sum = 0;
    for (int c = 0; c < a->channels; c++)
        sum += dot(a->channel[c] + a_offset, b->channel[c] + b_offset, frames);
    return sum;
}
