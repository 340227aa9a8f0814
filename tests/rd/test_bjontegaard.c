#include <criterion/criterion.h>
#include <math.h>

#include "tools/rd/bjontegaard.h"

/* A score of 6 dB for each doubling of the rate. */
static curve straight(double offset_db, double first_kbps, int count)
{
    curve result = {.count = count};
    for (int i = 0; i < count; i++) {
        const double kbps = ldexp(first_kbps, i);
        result.points[i] = (curve_point){kbps, offset_db + 6 * log2(kbps)};
    }
    return result;
}

Test(bjontegaard, parallel_lines_are_their_distance_apart)
{
    for (int count = 2; count <= 6; count++) {
        const curve anchor = straight(0, 8, 4), test = straight(6, 5, count);
        cr_assert_float_eq(expm1(bd_log_rate(&anchor, &test)), -0.5, 1e-12);
        cr_assert_float_eq(expm1(bd_log_rate(&test, &anchor)), 1, 1e-12);
        cr_assert_float_eq(bd_score(&anchor, &test), 6, 1e-12);
    }
}

Test(bjontegaard, a_bent_curve_gives_its_integral_over_the_shared_range)
{
    /* ln(rate) is q + q^2 / 4 against q, and the mean of q^2 / 4 from 1 to 3 is 13 / 12. */
    const curve anchor = {2, {{exp(1), 1}, {exp(3), 3}}};
    curve test = {.count = 7};
    for (int i = 0; i < test.count; i++) {
        const double q = 0.7 * i;
        test.points[i] = (curve_point){exp(q + q * q / 4), q};
    }
    cr_assert_float_eq(bd_log_rate(&anchor, &test), 13.0 / 12, 1e-3);
}

Test(bjontegaard, order_and_beaten_or_missing_points_change_no_rate)
{
    const curve anchor = {3, {{8, 1}, {16, 3}, {32, 4}}};
    const curve plain = {3, {{6, 1.5}, {13, 3.2}, {30, 4.4}}};
    const curve noisy = {7, {{30, 4.4}, {20, 3}, {6, 1.5}, {9, NAN}, {13, 3.2}, {6, 1}, {60, 4.4}}};
    cr_assert_lt(bd_log_rate(&anchor, &plain), 0);
    cr_assert_eq(bd_log_rate(&anchor, &noisy), bd_log_rate(&anchor, &plain));
}

Test(bjontegaard, a_score_that_levels_off_does_not_overshoot)
{
    const curve perfect = {2, {{16, 5}, {64, 5}}};
    const curve levelling = {4, {{8, 1}, {16, 4.99}, {32, 4.995}, {64, 5}}};
    const double gain = bd_score(&perfect, &levelling);
    cr_assert(gain < 0 && gain > -0.01, "%g", gain);
}

Test(bjontegaard, nothing_is_extrapolated)
{
    const curve anchor = straight(0, 8, 3), far_ahead = straight(30, 8, 3);
    const curve point = straight(0, 16, 1), empty = {0};
    cr_assert(isnan(bd_log_rate(&anchor, &far_ahead)));
    cr_assert_float_eq(bd_score(&anchor, &far_ahead), 30, 1e-12);
    cr_assert(isnan(bd_log_rate(&anchor, &point)));
    cr_assert(isnan(bd_score(&empty, &anchor)));
}
