#include "methods/signal.h"

#include <stdlib.h>
#include <string.h>

#include "base/maths.h"
#include "dsp/resonator.h"

/* One block holds the pointers to the planes and then the planes, each aligned for vectors. */
tine_status tine_signal_init(tine_signal *signal, int channels, int frames)
{
    enum { POINTER_FLOATS = 2 * MAX_LANES };
    const size_t stride = ((size_t)frames + MAX_LANES - 1) / MAX_LANES * MAX_LANES;
    void *block = tine_floats_new(POINTER_FLOATS + stride * channels);
    float **planes = block;
    *signal = (tine_signal){channels, frames, planes};
    for (int c = 0; c < channels && block; c++)
        planes[c] = memset((float *)block + POINTER_FLOATS + c * stride, 0, stride * sizeof(float));
    return block ? TINE_OK : TINE_ERROR_MEMORY;
}

static void copy_samples(tine_signal *to, const tine_signal *from)
{
    for (int c = 0; c < from->channels; c++)
        memcpy(to->planes[c], from->planes[c], from->frames * sizeof(float));
}

tine_status tine_signal_clone(tine_signal *signal, const tine_signal *original)
{
    const tine_status status = tine_signal_init(signal, original->channels, original->frames);
    if (status == TINE_OK)
        copy_samples(signal, original);
    return status;
}

void tine_signal_free(tine_signal *signal)
{
    void *block; /* the planes without their const */
    memcpy(&block, &signal->planes, sizeof block);
    free(block);
    *signal = (tine_signal){0};
}

double tine_signal_energy(const tine_signal *signal, int start, int end)
{
    double energy = 0;
    for (int c = 0; c < signal->channels; c++)
        for (int n = start; n < end; n++)
            energy += square(signal->planes[c][n]);
    return energy;
}

tine_status tine_signal_subtract(const tine_signal *signal, const tine_atom *atoms, size_t count,
                                 tine_signal *residual)
{
    const tine_kernels *kernels = tine_kernels_select();
    if (!kernels)
        return TINE_ERROR_KERNELS;
    if (residual != signal)
        copy_samples(residual, signal);
    for (size_t i = 0; i < count; i++)
        tine_resonate(kernels, &atoms[i], -1, signal->channels, 0, signal->frames,
                      residual->planes);
    return TINE_OK;
}
