#include "synthesis/subbands.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/maths.h"

enum {
    SUBBANDS = DECIMATION,
    MARGIN = DECIMATION * INTERPOLATION_TAPS / 2, /* frames that the interpolation looks ahead */
    LOW_FRAMES = SUBBAND_FRAMES / DECIMATION + RING_SPAN,
    LEAST_ATOMS = 20, /* the interpolation costs as much as sixteen */
    GROUP =
        TINE_MAX_CHANNELS / 2, /* channels whose real and imaginary parts make one atom's gains */
    NONE = -1
};

struct tine_subbands {
    bool has_filter[SUBBANDS];
    tine_interpolator filters[SUBBANDS];
    float low[2 * GROUP][LOW_FRAMES];
    int32_t next[]; /* links the atoms of each band */
};

tine_subbands *tine_subbands_new(size_t capacity)
{
    return calloc(1, sizeof(tine_subbands) + capacity * sizeof(int32_t));
}

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; k++)
        sum += term *= square(x / (2 * k));
    return sum;
}

/* A Kaiser-windowed sinc, moved to the band's centre. A band fills half of what its rate holds. */
static void design(tine_interpolator *filter, int band)
{
    const double kaiser = 12.2, centre_rad = M_PI * (band + 0.5) / SUBBANDS;
    for (int t = 0; t < INTERPOLATION_TAPS; t++)
        for (int j = 0; j < DECIMATION; j++) {
            const double offset = j + MARGIN - DECIMATION * (t + 1),
                         angle = M_PI * offset / DECIMATION;
            const double window =
                bessel_i0(kaiser * sqrt(1 - square(offset / MARGIN))) / bessel_i0(kaiser);
            const double complex tap =
                window * (offset == 0 ? 1 : sin(angle) / angle) * phasor(centre_rad * offset);
            filter->re[t][j] = (float)creal(tap);
            filter->im[t][j] = (float)cimag(tap);
        }
}

/* Whether the atom has no edge, and no fast pole, from `first` to `end`. */
static bool is_narrow(const tine_atom *atom, double first, double end)
{
    const double fastest = 2e-3, gentle_attack = 2e-4, settled_nepers = 14;
    const double age = first - atom->onset_samples;
    if (atom->family != TINE_REDS || atom->damping > fastest ||
        atom->onset_samples + atom->length_samples < end)
        return false;
    if (age < 0)
        return atom->order >= 2 && atom->attack < gentle_attack &&
               atom->damping < 4 * gentle_attack;
    return atom->order * atom->attack < fastest || atom->attack * age > settled_nepers;
}

/* The atom as every sixteenth frame from `first` sees it. Each channel becomes two. */
static tine_atom decimated(const tine_atom *atom, double first, int first_channel, int channels)
{
    tine_atom low = *atom;
    low.onset_samples = (atom->onset_samples - first) / DECIMATION;
    low.length_samples /= DECIMATION;
    low.frequency_rad *= DECIMATION;
    low.damping *= DECIMATION;
    low.attack *= DECIMATION;
    for (int c = 0; c < channels; c++) {
        const tine_gain gain = atom->gain[first_channel + c];
        low.gain[2 * c] = gain;
        low.gain[2 * c + 1] = (tine_gain){gain.im, -gain.re};
    }
    return low;
}

typedef struct stretch {
    const tine_kernels *kernels;
    const tine_atom *atoms;
    int channels, frames;
    int64_t start;
    float *const *planes;
} stretch;

static void render_band(tine_subbands *s, const stretch *out, int band, int32_t head)
{
    const int blocks = out->frames / DECIMATION,
              low_frames = (blocks + INTERPOLATION_TAPS + RING_SPAN - 1) / RING_SPAN * RING_SPAN;
    float *low[2 * GROUP];
    if (!s->has_filter[band])
        design(&s->filters[band], band);
    s->has_filter[band] = true;
    for (int first = 0; first < out->channels; first += GROUP) {
        const int channels = imin(out->channels - first, GROUP);
        for (int i = 0; i < 2 * channels; i++)
            low[i] = memset(s->low[i], 0, sizeof s->low[i]);
        for (int32_t i = head; i != NONE; i = s->next[i]) {
            const tine_atom atom = decimated(
                &out->atoms[i], (double)(out->start - MARGIN + DECIMATION), first, channels);
            tine_resonate(out->kernels, &atom, 1, 2 * channels, 0, low_frames, low);
        }
        for (int c = 0; c < channels; c++)
            out->kernels->interpolate(&s->filters[band], low[2 * c], low[2 * c + 1], blocks,
                                      out->planes[first + c]);
    }
}

void tine_subbands_render(tine_subbands *s, const tine_kernels *kernels, const tine_atom *atoms,
                          size_t count, int channels, int64_t start, int frames,
                          float *const *planes)
{
    const stretch out = {kernels, atoms, channels, frames, start, planes};
    const double first = (double)start, end = first + frames;
    const bool whole_steps = frames % RING_SPAN == 0;
    int32_t heads[SUBBANDS];
    int sizes[SUBBANDS] = {0};
    for (int band = 0; band < SUBBANDS; band++)
        heads[band] = NONE;
    for (int32_t i = 0; i < (int32_t)count; i++) {
        const tine_atom *atom = &atoms[i];
        if (atom->onset_samples >= end || atom->onset_samples + atom->length_samples <= first)
            continue;
        const double place = atom->frequency_rad / M_PI * SUBBANDS;
        if (!whole_steps || !(place >= 0 && place < SUBBANDS) ||
            !is_narrow(atom, first - MARGIN, end + MARGIN)) {
            tine_resonate(kernels, atom, 1, channels, start, frames, planes);
            continue;
        }
        s->next[i] = heads[(int)place];
        heads[(int)place] = i;
        sizes[(int)place]++;
    }
    for (int band = 0; band < SUBBANDS; band++) {
        if (sizes[band] >= LEAST_ATOMS)
            render_band(s, &out, band, heads[band]);
        else
            for (int32_t i = heads[band]; i != NONE; i = s->next[i])
                tine_resonate(kernels, &atoms[i], 1, channels, start, frames, planes);
    }
}
