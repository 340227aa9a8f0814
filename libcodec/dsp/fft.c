#include "dsp/fft.h"

#include <stdlib.h>

#include <fftw3.h>

struct tine_fft {
    tine_fft_kind kind;
    fftwf_plan plan;
};

float *tine_floats_new(size_t count)
{
    enum { ALIGNMENT = 64 };
    return aligned_alloc(ALIGNMENT, (count * sizeof(float) / ALIGNMENT + 1) * ALIGNMENT);
}

tine_fft *tine_fft_new(tine_fft_kind kind, int size)
{
    /* FFTW_MEASURE would choose by the clock, and results would vary between runs. */
    const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
    tine_fft *fft = calloc(1, sizeof *fft);
    float *in = tine_floats_new(2 * (size_t)size), *out = tine_floats_new(2 * (size_t)size + 2);
    if (fft && in && out) {
        fftwf_make_planner_thread_safe();
        fft->kind = kind;
        fft->plan =
            kind == FFT_REAL
                ? fftwf_plan_dft_r2c_1d(size, in, (fftwf_complex *)out, flags)
                : fftwf_plan_dft_1d(size, (fftwf_complex *)in, (fftwf_complex *)out,
                                    kind == FFT_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD, flags);
    }
    free(in);
    free(out);
    if (fft && fft->plan)
        return fft;
    free(fft);
    return NULL;
}

void tine_fft_free(tine_fft *fft)
{
    if (fft)
        fftwf_destroy_plan(fft->plan);
    free(fft);
}

void tine_fft_run(const tine_fft *fft, float *in, float *out)
{
    if (fft->kind == FFT_REAL)
        fftwf_execute_dft_r2c(fft->plan, in, (fftwf_complex *)out);
    else
        fftwf_execute_dft(fft->plan, (fftwf_complex *)in, (fftwf_complex *)out);
}
