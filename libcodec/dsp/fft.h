/* FFTW, for the encoder's side only. A plan may run on any number of threads at once, on arrays
 * from tine_floats_new, and gives the same result on every run. */
#ifndef TINE_DSP_FFT_H
#define TINE_DSP_FFT_H

#include <stddef.h>

typedef enum tine_fft_kind {
    FFT_REAL,    /* size reals to size / 2 + 1 complex pairs */
    FFT_FORWARD, /* size complex pairs to as many */
    FFT_BACKWARD /* its inverse, times size */
} tine_fft_kind;

typedef struct tine_fft tine_fft;

/* NULL if memory runs out. */
tine_fft *tine_fft_new(tine_fft_kind kind, int size);
void tine_fft_free(tine_fft *fft);

/* `in` and `out` are different arrays, and `in` may be spoilt. */
void tine_fft_run(const tine_fft *fft, float *in, float *out);

/* Uninitialised floats, aligned for any vector, to free(); NULL if memory runs out. */
float *tine_floats_new(size_t count);

#endif
