/* An octave of a block's spectrum, transformed back alone, is that band's analytic signal at a
 * low rate. */
#include "analysis/onset_envelope.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/maths.h"
#include "dsp/fft.h"

enum {
    BLOCK_HOPS = 64,
    MARGIN_HOPS = 6, /* at each end of a block, spoilt by wrapping round */
    KEPT_HOPS = BLOCK_HOPS - 2 * MARGIN_HOPS,
    OVERSAMPLING = 2, /* so that the median treats a pulse alike wherever it falls */
    FADE_HOPS = 4     /* so that neither a block's edge nor the signal's end is a click */
};

typedef struct filter_bank {
    int hop_frames, bands;
    float *block, *fade, *power;
    float *taper; /* for a band of n bins, from index n */
    float complex *spectrum, *bins, *analytic;
    tine_fft *forward, *backward[MAX_ENVELOPE_BANDS];
} filter_bank;

static int band_bins(int band)
{
    return BLOCK_HOPS * envelope_samples_per_hop(band);
}

static void close_bank(filter_bank *bank)
{
    tine_fft_free(bank->forward);
    for (int band = 0; band < bank->bands; band++)
        tine_fft_free(bank->backward[band]);
    free(bank->block);
}

static bool open_bank(filter_bank *bank, int hop_frames, int bands)
{
    const size_t size = (size_t)BLOCK_HOPS * hop_frames;
    *bank = (filter_bank){.hop_frames = hop_frames, .bands = bands};
    bank->block = tine_floats_new(8 * size);
    if (!bank->block)
        return false;
    bank->fade = bank->block + size;
    bank->power = bank->block + 2 * size;
    bank->taper = bank->block + 3 * size;
    bank->bins = (float complex *)(bank->block + 4 * size);
    bank->analytic = (float complex *)(bank->block + 5 * size);
    bank->spectrum = (float complex *)(bank->block + 6 * size);
    for (int i = 0; i < FADE_HOPS * hop_frames; i++)
        bank->fade[i] = (float)square(sin(M_PI / 2 * (i + 0.5) / (FADE_HOPS * hop_frames)));

    bank->forward = tine_fft_new(FFT_REAL, (int)size);
    bool complete = bank->forward != NULL;
    for (int band = 0; band < bands; band++) {
        const int bins = band_bins(band);
        bank->backward[band] = tine_fft_new(FFT_BACKWARD, OVERSAMPLING * bins);
        complete = complete && bank->backward[band];
        for (int i = 0; i < bins; i++)
            bank->taper[bins + i] = (float)(sin(M_PI * i / bins) / (double)size);
    }
    if (!complete)
        close_bank(bank);
    return complete;
}

static void load_block(filter_bank *bank, const float *plane, int64_t frames, int64_t start,
                       float scale)
{
    const int size = BLOCK_HOPS * bank->hop_frames;
    const int fade_frames = FADE_HOPS * bank->hop_frames;
    const int first = (int)lmax(-start, 0);
    const int end = (int)lmin(frames - start, size);
    float *block = bank->block;
    memset(block, 0, size * sizeof *block);
    for (int i = first; i < end; i++)
        block[i] = scale * plane[start + i];
    for (int i = 0; i < fade_frames; i++) {
        block[i] *= bank->fade[i];
        block[end - 1 - i] *= bank->fade[i];
    }
}

static float median_of_three(float a, float b, float c)
{
    return maxf(minf(a, b), minf(maxf(a, b), c));
}

/* Adds one band of the block's spectrum to `hops` values of its envelope. */
static void add_band_power(filter_bank *bank, int band, float *envelope, int hops)
{
    const int bins = band_bins(band);
    const int per_hop = OVERSAMPLING * envelope_samples_per_hop(band);
    /* Starting at two thirds of its width, a band overlaps its neighbours' skirts. */
    const float complex *octave = bank->spectrum + (band ? 2 * bins / 3 : 0);
    for (int i = 0; i < bins; i++)
        bank->bins[i] = octave[i] * bank->taper[bins + i];
    memset(bank->bins + bins, 0, sizeof *bank->bins * (OVERSAMPLING - 1) * bins);
    tine_fft_run(bank->backward[band], (float *)bank->bins, (float *)bank->analytic);

    float *power = bank->power;
    for (int i = 0; i < OVERSAMPLING * bins; i++)
        power[i] = crealf(bank->analytic[i]) * crealf(bank->analytic[i]) +
                   cimagf(bank->analytic[i]) * cimagf(bank->analytic[i]);
    for (int hop = 0; hop < hops; hop++) {
        float sum = 0;
        for (int i = (MARGIN_HOPS + hop) * per_hop; i < (MARGIN_HOPS + hop + 1) * per_hop; i++)
            sum += median_of_three(power[i - 1], power[i], power[i + 1]);
        envelope[hop] += sum / (float)per_hop;
    }
}

static float peak_of(const float *const *planes, int channels, size_t frames)
{
    /* Magnitudes order as their bit patterns do, and a maximum of integers vectorises. */
    int32_t highest = 0;
    for (int c = 0; c < channels; c++) {
        for (size_t n = 0; n < frames; n++) {
            int32_t bits;
            memcpy(&bits, &planes[c][n], sizeof bits);
            highest = imax(highest, bits & INT32_MAX);
        }
    }
    float peak;
    memcpy(&peak, &highest, sizeof peak);
    return peak;
}

tine_status tine_envelopes_measure(const float *const *planes, int channels, size_t frames,
                                   int hop_frames, tine_envelopes *envelopes)
{
    const int bands = bit_length((uint64_t)hop_frames) - 1;
    const size_t hops = (frames + hop_frames - 1) / hop_frames;
    float *power = calloc(bands * hops + 1, sizeof *power);
    filter_bank bank;
    if (!power || !open_bank(&bank, hop_frames, bands)) {
        free(power);
        return TINE_ERROR_MEMORY;
    }
    const float peak = peak_of(planes, channels, frames);
    /* The last hops hold the fade, and stay 0. */
    const size_t whole_hops = hops > MARGIN_HOPS ? hops - MARGIN_HOPS : 0;
    for (size_t hop = 0; hop < whole_hops && isnormal(peak); hop += KEPT_HOPS) {
        for (int c = 0; c < channels; c++) {
            load_block(&bank, planes[c], (int64_t)frames, ((int64_t)hop - MARGIN_HOPS) * hop_frames,
                       1 / peak);
            tine_fft_run(bank.forward, bank.block, (float *)bank.spectrum);
            for (int band = 0; band < bands; band++)
                add_band_power(&bank, band, power + band * hops + hop,
                               (int)lmin(KEPT_HOPS, (int64_t)(whole_hops - hop)));
        }
    }
    close_bank(&bank);
    *envelopes = (tine_envelopes){.bands = bands, .hops = hops, .power = power};
    return TINE_OK;
}
