#include <criterion/criterion.h>

#include "base/array.h"
#include "base/maths.h"
#include "tests/rd/signals.h"
#include "tools/rd/align.h"
#include "tools/rd/metrics.h"

/* Three tones under a bell-shaped envelope, `delay_s` late. As a closed form it can be sampled at
 * any rate and any delay. */
static recording chord(int rate_hz, double delay_s, double top_hz)
{
    recording sound = silence(rate_hz, 1, 0.5 + fmax(delay_s, 0));
    for (size_t n = 0; n < sound.frames; n++) {
        const double t = (double)n / rate_hz - delay_s - 0.25;
        const double tones =
            sin(TWO_PI * 211 * t) + cos(TWO_PI * 977 * t) + sin(TWO_PI * top_hz * t);
        sound.samples[n] = (float)(0.3 * tones * exp(-square(t / 0.05)));
    }
    return sound;
}

/* Frees both, and returns the SNR after alignment. */
static double aligned_snr(recording reference, recording decoded, double *delay)
{
    cr_assert(recording_resample(&decoded, reference.format.rate_hz));
    cr_assert(align(&reference, &decoded, delay));
    cr_assert_eq(decoded.frames, reference.frames);
    for (size_t i = 0; i < recording_samples(&decoded); i++)
        decoded.samples[i] -= reference.samples[i];
    const double snr_db = measure_snr(&reference, &decoded);
    recording_free(&reference);
    recording_free(&decoded);
    return snr_db;
}

Test(align, finds_whole_and_fractional_delays_either_way)
{
    const double delays[] = {0, 1, -37, 1105, 5000, 0.5, -12.3, 286.65};
    for (size_t i = 0; i < COUNT_OF(delays); i++) {
        double delay;
        const double snr_db =
            aligned_snr(chord(16000, 0, 6500), chord(16000, delays[i] / 16000, 6500), &delay);
        cr_assert_float_eq(delay, delays[i], 1e-3, "%g found as %g", delays[i], delay);
        cr_assert_gt(snr_db, 60, "%g dB at a delay of %g", snr_db, delays[i]);
    }
}

Test(align, a_decoder_at_another_rate_loses_nothing_below_its_band_edge)
{
    const int rates_hz[] = {8000, 48000};
    for (size_t i = 0; i < COUNT_OF(rates_hz); i++) {
        const double delay_s = 312.0 / rates_hz[i];
        double delay;
        const double snr_db =
            aligned_snr(chord(44100, 0, 3900), chord(rates_hz[i], delay_s, 3900), &delay);
        cr_assert_float_eq(delay, delay_s * 44100, 1e-2);
        cr_assert_gt(snr_db, 60, "%g dB from %d Hz", snr_db, rates_hz[i]);
    }
}

Test(align, a_steady_tone_is_not_moved_by_a_period)
{
    recording reference = silence(8000, 2, 2), decoded = silence(8000, 2, 2.1);
    add_sine(&reference, 400, 0.5, 0, 2);
    add_sine(&decoded, 400, 0.5, 0, 2.1);
    add_noise(&decoded, 0.01, 1, 0, 2.1);
    double delay;
    aligned_snr(reference, decoded, &delay);
    cr_assert_eq(delay, 0);
}

Test(align, unrelated_noise_has_no_delay)
{
    recording reference = silence(8000, 1, 0.1), decoded = silence(8000, 1, 0.1);
    add_noise(&reference, 0.1, 1, 0, 1);
    add_noise(&decoded, 0.1, 2, 0, 1);
    double delay;
    const double snr_db = aligned_snr(reference, decoded, &delay);
    cr_assert_float_eq(snr_db, -3, 0.5);
    cr_assert_eq(delay, 0);
}

Test(align, what_a_decoder_left_out_counts_as_error)
{
    recording reference = silence(8000, 1, 1), decoded = silence(8000, 1, 0.9);
    add_sine(&reference, 400, 0.5, 0, 1);
    add_sine(&decoded, 400, 0.5, 0, 1);
    double delay;
    const double snr_db = aligned_snr(reference, decoded, &delay);
    cr_assert_float_eq(snr_db, 10, 1e-3);
}
