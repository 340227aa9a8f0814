/* Inner products of atoms with signals and with each other, within frames 0 to `frames`.
 *
 * An atom is gain.re times one waveform plus gain.im times another, and these calls ignore its
 * gains. A correlation holds the products with those two as its real and imaginary parts. */
#ifndef TINE_METHODS_CORRELATION_H
#define TINE_METHODS_CORRELATION_H

#include "dsp/kernels.h"
#include "methods/signal.h"

/* The recursive filter bank of Goodwin and Vetterli (equation 10), for a REDS atom: one run of
 * order + 1 one-pole filters gives its correlations at `count` onsets, a frame apart from its own
 * on. */
void tine_correlate_recursively(const tine_atom *atom, const float *samples, int frames, int count,
                                double complex *correlations);

/* For an atom of any family: one correlation for each channel. */
void tine_correlate(const tine_kernels *kernels, const tine_atom *atom, const tine_signal *signal,
                    double complex *correlations);

/* Waveform i of one atom times waveform j of another. */
typedef struct tine_overlap {
    double of[2][2];
} tine_overlap;

/* In closed form where that is accurate, and otherwise to single precision. */
tine_overlap tine_overlap_of(const tine_kernels *kernels, const tine_atom *a, const tine_atom *b,
                             int frames);

/* The gain of the atom that best fits a signal, from their correlation and its overlap with itself.
 * The energy that it removes is the real part of conj(gain) * correlation. */
double complex tine_best_gain(const tine_overlap *own, double complex correlation);

#endif
