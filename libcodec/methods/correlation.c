#include "methods/correlation.h"

#include <stdbool.h>
#include <string.h>

#include "atom/closed_form.h"
#include "base/maths.h"
#include "dsp/resonator.h"

enum { BLOCK_FRAMES = 2048, LANES = 8 };

/* Past this, an atom is below the precision of floats. */
static const double FADED_DB = 140;
static const double FADED_NEPERS = 40;
/* A closed form that cancels more digits than this is no better than a sum of floats. */
static const double MOST_LOST_DIGITS = 7;
/* At 0 Hz or half the rate, one waveform has less than this share of the energy, and is dropped. */
static const double DEGENERATE_SHARE = 1e-6;

static double sample_at(const float *samples, int frames, int64_t n)
{
    return n >= 0 && n < frames ? samples[n] : 0;
}

/* Adds weight * sum(samples[first + k + n] pole^n, n < length) to correlations[k]. */
static void run_matched_filter(const float *samples, int frames, int64_t first, int64_t length,
                               double complex exponent, double complex weight, int count,
                               double complex *correlations)
{
    const double complex pole = cexp(exponent), tail = cexp(exponent * (double)length);
    const int64_t last = first + count - 1;
    double complex state = 0;
    for (int64_t n = lmin(last + length, frames) - 1; n >= last; n--)
        state = times(state, pole) + sample_at(samples, frames, n);
    for (int64_t n = last; n >= first; n--) {
        correlations[n - first] += times(weight, state);
        state = times(state, pole) + sample_at(samples, frames, n - 1) -
                tail * sample_at(samples, frames, n - 1 + length);
    }
}

void tine_correlate_recursively(const tine_atom *atom, const float *samples, int frames, int count,
                                double complex *correlations)
{
    const double first = ceil(atom->onset_samples);
    const double whole = fmin(ceil(atom->onset_samples + atom->length_samples), frames) - first;
    for (int k = 0; k < count; k++)
        correlations[k] = 0;
    double binomial = 1;
    for (int r = 0; r <= atom->order && whole > 0; r++) {
        const double damping = atom->damping + r * atom->attack;
        const double complex exponent = complex_of(-damping, -atom->frequency_rad);
        const double length = fmin(whole, damping > 0 ? ceil(FADED_NEPERS / damping) : INFINITY);
        run_matched_filter(samples, frames, (int64_t)first, (int64_t)length, exponent,
                           binomial * cexp(exponent * (first - atom->onset_samples)), count,
                           correlations);
        binomial *= -(double)(atom->order - r) / (r + 1);
    }
}

typedef struct frame_range {
    int64_t start, end;
} frame_range;

static frame_range sounding_frames(const tine_atom *atom, int frames)
{
    const double end = atom->onset_samples + tine_atom_decay_samples(atom, FADED_DB);
    return (frame_range){(int64_t)clamp(ceil(atom->onset_samples), 0, frames),
                         (int64_t)clamp(ceil(end), 0, frames)};
}

static void render_waveforms(const tine_kernels *kernels, const tine_atom *atom, int64_t start,
                             int count, float waveforms[2][BLOCK_FRAMES])
{
    tine_atom pair = *atom;
    pair.gain[0] = (tine_gain){1, 0};
    pair.gain[1] = (tine_gain){0, 1};
    for (int i = 0; i < 2; i++)
        memset(waveforms[i], 0, count * sizeof(float));
    tine_resonate(kernels, &pair, 1, 2, start, count, (float *[]){waveforms[0], waveforms[1]});
}

static double dot(const float *a, const float *b, int count)
{
    double lanes[LANES] = {0}, sum = 0;
    int n = 0;
    for (; n + LANES <= count; n += LANES)
        for (int lane = 0; lane < LANES; lane++)
            lanes[lane] += (double)a[n + lane] * b[n + lane];
    for (; n < count; n++)
        sum += (double)a[n] * b[n];
    for (int lane = 0; lane < LANES; lane++)
        sum += lanes[lane];
    return sum;
}

void tine_correlate(const tine_kernels *kernels, const tine_atom *atom, const tine_signal *signal,
                    double complex *correlations)
{
    for (int c = 0; c < signal->channels; c++)
        correlations[c] = 0;
    const frame_range range = sounding_frames(atom, signal->frames);
    for (int64_t start = range.start; start < range.end; start += BLOCK_FRAMES) {
        const int count = (int)lmin(BLOCK_FRAMES, range.end - start);
        float waveforms[2][BLOCK_FRAMES];
        render_waveforms(kernels, atom, start, count, waveforms);
        for (int c = 0; c < signal->channels; c++)
            correlations[c] += complex_of(dot(waveforms[0], signal->planes[c] + start, count),
                                          dot(waveforms[1], signal->planes[c] + start, count));
    }
}

static tine_overlap overlap_by_sums(const tine_kernels *kernels, const tine_atom *a,
                                    const tine_atom *b, int frames)
{
    tine_overlap overlap = {0};
    const frame_range of_a = sounding_frames(a, frames), of_b = sounding_frames(b, frames);
    const int64_t end = lmin(of_a.end, of_b.end);
    for (int64_t start = lmax(of_a.start, of_b.start); start < end; start += BLOCK_FRAMES) {
        const int count = (int)lmin(BLOCK_FRAMES, end - start);
        float first[2][BLOCK_FRAMES], second[2][BLOCK_FRAMES];
        render_waveforms(kernels, a, start, count, first);
        render_waveforms(kernels, b, start, count, second);
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++)
                overlap.of[i][j] += dot(first[i], second[j], count);
    }
    return overlap;
}

/* The binomial terms are each about 1, and their sum is the ramp, at most at the signal's end. */
static double lost_digits(const tine_atom *atom, int frames)
{
    if (atom->family != TINE_REDS)
        return INFINITY;
    if (atom->order == 0)
        return 0;
    const double age = fmin(tine_atom_peak_samples(atom), frames - atom->onset_samples);
    return -atom->order * log10(tanh(atom->attack * fmax(age, 0) / 2));
}

static double complex product_until(tine_atom a, const tine_atom *b, double frame)
{
    a.length_samples = fmin(a.length_samples, frame - 0.5 - a.onset_samples);
    return tine_reds_inner_product(&a, b);
}

tine_overlap tine_overlap_of(const tine_kernels *kernels, const tine_atom *a, const tine_atom *b,
                             int frames)
{
    if (lost_digits(a, frames) + lost_digits(b, frames) > MOST_LOST_DIGITS ||
        fmax(a->onset_samples, b->onset_samples) <= -1)
        return overlap_by_sums(kernels, a, b, frames);
    tine_atom image = *b;
    image.frequency_rad = -b->frequency_rad;
    const double complex direct = product_until(*a, b, frames) / 2;
    const double complex mirrored = product_until(*a, &image, frames) / 2;
    return (tine_overlap){{{creal(direct + mirrored), cimag(direct - mirrored)},
                           {-cimag(direct + mirrored), creal(direct - mirrored)}}};
}

double complex tine_best_gain(const tine_overlap *own, double complex correlation)
{
    const double re = own->of[0][0], im = own->of[1][1], cross = own->of[0][1];
    const double determinant = re * im - square(cross);
    if (determinant <= DEGENERATE_SHARE * square(re + im))
        return re + im > 0 ? correlation / (re + im) : 0;
    return complex_of(im * creal(correlation) - cross * cimag(correlation),
                      re * cimag(correlation) - cross * creal(correlation)) /
           determinant;
}
