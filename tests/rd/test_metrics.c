#include <criterion/criterion.h>
#include <math.h>

#include "tests/rd/signals.h"
#include "tools/rd/metrics.h"
#include "tools/rd/noise_to_mask.h"

static recording reference, error;

static void make_pair(void)
{
    reference = silence(48000, 2, 1);
    error = silence(48000, 2, 1);
}

static void free_pair(void)
{
    recording_free(&reference);
    recording_free(&error);
}

TestSuite(metrics, .init = make_pair, .fini = free_pair);

Test(metrics, snr_is_the_ratio_of_energies)
{
    add_sine(&reference, 1000, 0.5, 0, 1);
    add_sine(&error, 3000, 0.005, 0, 0.5);
    cr_assert_float_eq(measure_snr(&reference, &error), 40 + 10 * log10(2), 1e-4);
}

Test(metrics, an_exact_copy_is_at_the_limits)
{
    add_sine(&reference, 1000, 0.5, 0, 1);
    cr_assert_eq(measure_snr(&reference, &error), METRIC_LIMIT_DB);
    cr_assert_eq(measure_segmental_snr(&reference, &error), SEGMENT_CEILING_DB);
}

Test(metrics, a_silent_reference_has_no_values)
{
    add_noise(&error, 0.01, 1, 0, 1);
    double bands[OCTAVE_BANDS], mean;
    cr_assert(measure_band_snr(&reference, &error, bands, &mean));
    cr_assert(isnan(mean));
    cr_assert(isnan(measure_snr(&reference, &error)));
    cr_assert(isnan(measure_segmental_snr(&reference, &error)));
    cr_assert(isnan(measure_pre_echo(&reference, &error)));
}

Test(metrics, segments_count_alike_within_their_range_and_silence_does_not)
{
    add_sine(&reference, 1000, 0.5, 0, 0.2);     /* 40 dB */
    add_sine(&reference, 1000, 0.05, 0.2, 0.4);  /* 20 dB */
    add_sine(&reference, 1000, 0.001, 0.4, 0.6); /* -14 dB, held to the floor */
    add_sine(&error, 2000, 0.005, 0, 1);
    cr_assert_float_eq(measure_segmental_snr(&reference, &error), (40 + 20 + SEGMENT_FLOOR_DB) / 3,
                       1e-4);
}

Test(metrics, each_band_has_its_own_snr)
{
    const double hz[OCTAVE_BANDS] = {120, 375, 750, 1500, 3000, 6000, 12000, 20000};
    for (int b = 0; b < OCTAVE_BANDS; b++) {
        add_sine(&reference, hz[b], 0.1, 0, 1);
        add_sine(&error, hz[b] + 10, 0.1 * pow(10, -(10 + b) / 20.0), 0, 1);
    }
    double bands[OCTAVE_BANDS], mean;
    cr_assert(measure_band_snr(&reference, &error, bands, &mean));
    for (int b = 0; b < OCTAVE_BANDS; b++)
        cr_assert_float_eq(bands[b], 10 + b, 0.05, "band %d: %g", b, bands[b]);
    cr_assert_float_eq(mean, 13.5, 0.05);
}

Test(metrics, bands_above_half_the_rate_have_no_value)
{
    reference.format.rate_hz = error.format.rate_hz = 8000;
    add_noise(&reference, 0.1, 1, 0, 6);
    add_noise(&error, 0.01, 1, 0, 6);
    double bands[OCTAVE_BANDS], mean;
    cr_assert(measure_band_snr(&reference, &error, bands, &mean));
    for (int b = 0; b < OCTAVE_BANDS; b++)
        cr_assert_eq(isnan(bands[b]) != 0, octave_band_hz(b) >= 4000);
    cr_assert_float_eq(mean, 20, 1e-3);
}

Test(metrics, pre_echo_is_the_error_before_each_attack)
{
    add_sine(&reference, 2000, 0.5, 0.2, 0.3);
    add_sine(&reference, 2000, 0.5, 0.6, 0.7);
    add_sine(&error, 5000, 0.05, 0.1, 0.2);  /* -20 dB */
    add_sine(&error, 5000, 0.005, 0.5, 0.6); /* -40 dB */
    add_noise(&error, 0.3, 1, 0.2, 0.4);     /* after an attack, which is no pre-echo */
    cr_assert_float_eq(measure_pre_echo(&reference, &error), -30, 0.01);
}

Test(metrics, a_hit_over_a_louder_bass_note_is_an_attack)
{
    add_sine(&reference, 50, 0.5, 0, 1);
    add_sine(&error, 5000, 0.005, 0, 1);
    cr_assert(isnan(measure_pre_echo(&reference, &error)));
    add_sine(&reference, 4000, 0.1, 0.5, 0.6);
    cr_assert_float_eq(measure_pre_echo(&reference, &error), 10 * log10(0.005 * 0.005 / 0.26),
                       0.01);
}

Test(metrics, the_pulses_of_a_low_voice_are_no_attacks)
{
    for (size_t i = 0; i < recording_samples(&reference); i += 2 * 48000 / 60)
        reference.samples[i] = 1;
    cr_assert(isnan(measure_pre_echo(&reference, &error)));
}

static double noise_to_mask(const recording *noise)
{
    tine_mask *mask = mask_of(&reference);
    double nmr_db;
    cr_assert_not_null(mask);
    cr_assert(measure_noise_to_mask(mask, noise, &nmr_db));
    tine_mask_free(mask);
    return nmr_db;
}

Test(metrics, noise_to_mask_follows_the_level_of_the_error)
{
    add_noise(&reference, 0.1, 1, 0, 1);
    add_noise(&error, 0.01, 2, 0, 1);
    recording louder = scaled(&error, 10);
    cr_assert_float_eq(noise_to_mask(&louder) - noise_to_mask(&error), 20, 1e-3);
    cr_assert_lt(noise_to_mask(&error), 0, "noise 20 dB below noise is masked");
    cr_assert_gt(noise_to_mask(&louder), 0, "noise as loud as the signal is not");
    recording_free(&louder);
}

Test(metrics, an_error_beside_a_tone_is_masked_and_a_distant_one_is_not)
{
    add_sine(&reference, 1000, 0.3, 0, 1);
    add_sine(&error, 1050, 0.003, 0, 1);
    recording distant = silence(48000, 2, 1);
    add_sine(&distant, 6000, 0.003, 0, 1);
    cr_assert_gt(noise_to_mask(&distant), noise_to_mask(&error) + 15);
    recording_free(&distant);
}
