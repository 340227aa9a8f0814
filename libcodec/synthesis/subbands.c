#include "synthesis/subbands.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "atom/closed_form.h"
#include "base/maths.h"

enum {
    SUBBANDS = DECIMATION,
    MARGIN = DECIMATION * INTERPOLATION_TAPS / 2, /* frames that the interpolation looks ahead */
    LOW_FRAMES = SUBBAND_FRAMES / DECIMATION + RING_SPAN,
    LEAST_ATOMS = 8, /* the interpolation costs as much as five to ten */
    GROUP =
        TINE_MAX_CHANNELS / 2, /* channels whose real and imaginary parts make one atom's gains */
    NONE = -1
};

struct tine_subbands {
    bool has_filter[SUBBANDS];
    _Alignas(64) tine_interpolator filters[SUBBANDS];
    _Alignas(64) float low[2 * GROUP][LOW_FRAMES];
    float mid_and_side[2][SUBBAND_FRAMES];
    int32_t next[]; /* links the atoms of each band */
};

tine_subbands *tine_subbands_new(size_t capacity)
{
    const size_t alignment = _Alignof(tine_subbands), links = capacity * sizeof(int32_t);
    tine_subbands *s = aligned_alloc(alignment, sizeof *s + (links / alignment + 1) * alignment);
    if (s)
        memset(s->has_filter, 0, sizeof s->has_filter);
    return s;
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

/* Whether smoothing the atom's last edge would change it by less than -100 dB. */
static bool fades_out(const tine_atom *atom)
{
    const double most_error = 1e-10, edge_frames = 2;
    return edge_frames * exp(-2 * atom->damping * atom->length_samples) <
           most_error * tine_reds_energy(atom->damping, atom->attack, atom->order);
}

/* Whether the atom has no edge, and no fast pole, from `first` to `end`. */
static bool is_narrow(const tine_atom *atom, double first, double end)
{
    const double fastest = 2e-3, gentle_attack = 2e-4, settled_nepers = 14;
    const double age = first - atom->onset_samples;
    if (atom->family != TINE_REDS || atom->damping > fastest ||
        (atom->onset_samples + atom->length_samples < end && !fades_out(atom)))
        return false;
    const bool slow = atom->order * atom->attack <= 2 * fastest;
    if (age < 0)
        return atom->order >= 4 ? slow
                                : atom->order >= 2 && atom->attack < gentle_attack &&
                                      atom->damping < 4 * gentle_attack;
    return slow || atom->attack * age > settled_nepers;
}

/* Stereo is rendered as mid and side, because most atoms have no side and cost half as much then.
 */
static tine_gain gain_of(const tine_atom *atom, int channels, int channel)
{
    const tine_gain *g = atom->gain;
    const float sign = channel ? -1 : 1;
    return channels == 2
               ? (tine_gain){(g[0].re + sign * g[1].re) / 2, (g[0].im + sign * g[1].im) / 2}
               : g[channel];
}

/* Makes it the atom that every sixteenth frame from `first` sees. */
static void decimate(tine_atom *atom, double first)
{
    atom->onset_samples = (atom->onset_samples - first) / DECIMATION;
    atom->length_samples /= DECIMATION;
    atom->frequency_rad *= DECIMATION;
    atom->damping *= DECIMATION;
    atom->attack *= DECIMATION;
}

typedef struct stretch {
    const tine_kernels *kernels;
    const tine_atom *atoms;
    int channels, frames;
    int64_t start;
    float *const *planes;
} stretch;

static void render_atom(const stretch *out, int32_t index)
{
    tine_atom atom = out->atoms[index];
    for (int c = 0; c < out->channels; c++)
        atom.gain[c] = gain_of(&out->atoms[index], out->channels, c);
    tine_resonate(out->kernels, &atom, 1, out->channels, out->start, out->frames, out->planes);
}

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
        bool sounds[GROUP] = {false};
        for (int i = 0; i < 2 * channels; i++)
            low[i] = memset(s->low[i], 0, sizeof s->low[i]);
        for (int32_t i = head; i != NONE; i = s->next[i]) {
            tine_atom atom = out->atoms[i];
            decimate(&atom, (double)(out->start - MARGIN + DECIMATION));
            for (int c = 0; c < channels; c++) {
                const tine_gain gain = gain_of(&out->atoms[i], out->channels, first + c);
                atom.gain[2 * c] = gain;
                atom.gain[2 * c + 1] = (tine_gain){gain.im, -gain.re};
                sounds[c] |= gain.re != 0 || gain.im != 0;
            }
            tine_resonate(out->kernels, &atom, 1, 2 * channels, 0, low_frames, low);
        }
        for (int c = 0; c < channels; c++)
            if (sounds[c])
                out->kernels->interpolate(&s->filters[band], low[2 * c], low[2 * c + 1], blocks,
                                          out->planes[first + c]);
    }
}

static void render(tine_subbands *s, const stretch *out, size_t count)
{
    const double first = (double)out->start, end = first + out->frames;
    const bool whole_steps = out->frames % RING_SPAN == 0;
    int32_t heads[SUBBANDS];
    int sizes[SUBBANDS] = {0};
    for (int band = 0; band < SUBBANDS; band++)
        heads[band] = NONE;
    for (int32_t i = 0; i < (int32_t)count; i++) {
        const tine_atom *atom = &out->atoms[i];
        if (atom->onset_samples >= end || atom->onset_samples + atom->length_samples <= first)
            continue;
        const double place = atom->frequency_rad / M_PI * SUBBANDS;
        if (!whole_steps || !(place >= 0 && place < SUBBANDS) ||
            !is_narrow(atom, first - MARGIN, end + MARGIN)) {
            render_atom(out, i);
            continue;
        }
        s->next[i] = heads[(int)place];
        heads[(int)place] = i;
        sizes[(int)place]++;
    }
    for (int band = 0; band < SUBBANDS; band++) {
        if (sizes[band] >= LEAST_ATOMS)
            render_band(s, out, band, heads[band]);
        else
            for (int32_t i = heads[band]; i != NONE; i = s->next[i])
                render_atom(out, i);
    }
}

void tine_subbands_render(tine_subbands *s, const tine_kernels *kernels, const tine_atom *atoms,
                          size_t count, int channels, int64_t start, int frames,
                          float *const *planes)
{
    float *const turned[] = {s->mid_and_side[0], s->mid_and_side[1]};
    const stretch out = {kernels, atoms, channels, frames, start, channels == 2 ? turned : planes};
    if (count == 0)
        return;
    if (channels == 2)
        memset(s->mid_and_side, 0, sizeof s->mid_and_side);
    render(s, &out, count);
    for (int n = 0; channels == 2 && n < frames; n++) {
        planes[0][n] += s->mid_and_side[0][n] + s->mid_and_side[1][n];
        planes[1][n] += s->mid_and_side[0][n] - s->mid_and_side[1][n];
    }
}
