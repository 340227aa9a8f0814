/* Scratch audio, with one array for each channel. */
#ifndef TINE_EDIT_PLANES_H
#define TINE_EDIT_PLANES_H

#include <tine/atom.h>

typedef struct tine_planes {
    int channels;
    size_t frames;
    float *channel[TINE_MAX_CHANNELS];
} tine_planes;

/* Silent planes. Free them even after a failure. */
tine_status tine_planes_init(tine_planes *planes, int channels, size_t frames);
void tine_planes_free(tine_planes *planes);

void tine_planes_clear(tine_planes *planes, size_t frames);

/* Replaces the first `frames` frames with the atoms' sum from frame `start` on. */
tine_status tine_planes_render(tine_planes *planes, const tine_atom *atoms, size_t count,
                               int64_t start, size_t frames);

/* The inner product, over all channels, of `frames` frames of each. */
double tine_planes_dot(const tine_planes *a, size_t a_offset, const tine_planes *b, size_t b_offset,
                       size_t frames);

#endif
