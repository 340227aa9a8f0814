#include "edit/wigner.h"

#include "base/maths.h"

/* A sharp onset makes the distribution ripple like cos(2 w t). Past this phase the ripples are
 * finer than the table, and are averaged away. */
static const double RIPPLE_LIMIT_RAD = 12;

static double axis_point(int first_log2, double index)
{
    return index > 0 ? exp2(first_log2 + (index - 1) / WIGNER_STEPS) : 0;
}

static tine_wigner_place axis_place(int first_log2, int points, double value)
{
    const double first = exp2(first_log2);
    if (!(value > first))
        return (tine_wigner_place){0, fmax(value, 0) / first};
    const double position = fmin(1 + WIGNER_STEPS * (log2(value) - first_log2), points - 1);
    const int index = imin((int)position, points - 2);
    return (tine_wigner_place){index, position - index};
}

tine_wigner_place tine_wigner_time(double time)
{
    return axis_place(WIGNER_FIRST_TIME_LOG2, WIGNER_TIMES, time);
}

tine_wigner_place tine_wigner_detuning(double magnitude)
{
    return axis_place(WIGNER_FIRST_DETUNING_LOG2, WIGNER_DETUNINGS, magnitude);
}

/* The integral of sin(x) / x from 0 to z, by its power series, with its far ripples faded out. */
static double smooth_sine_integral(double z)
{
    if (z > 2 * RIPPLE_LIMIT_RAD)
        return M_PI / 2;
    double sum = 0;
    double term = z;
    for (int n = 1; fabs(term) > 1e-12; n += 2) {
        sum += term / n;
        term *= -z * z / ((n + 1) * (n + 2));
    }
    return M_PI / 2 + (sum - M_PI / 2) * exp(-square(square(z / RIPPLE_LIMIT_RAD)));
}

/* Integrating cos(w u) over w leaves sin(w u) / u. The lags u run from 0 to 2t, in equal parts over
 * each of which the envelopes count as constant. */
void tine_wigner_weights_init(tine_wigner_weights *weights)
{
    for (int sum = 0; sum < WIGNER_PRODUCTS; sum++) {
        /* Of the middle of time step i and of detuning j, where i + j is `sum`. */
        const double product =
            exp2(WIGNER_FIRST_TIME_LOG2 + WIGNER_FIRST_DETUNING_LOG2 + (sum - 2.5) / WIGNER_STEPS);
        double before = 0;
        for (int lag = 0; lag < WIGNER_LAGS; lag++) {
            const double after = smooth_sine_integral(2 * product * (lag + 1) / WIGNER_LAGS);
            weights->at[sum][lag] = (after - before) / M_PI;
            before = after;
        }
    }
}

/* The products e(t + u / 2) e(t - u / 2), for lags u up to 2t * `reach`. */
static void lag_products(const tine_atom *shape, double t, double reach, double *products)
{
    for (int lag = 0; lag < WIGNER_LAGS; lag++) {
        const double half = reach * t * (lag + 0.5) / WIGNER_LAGS;
        products[lag] = tine_atom_envelope(shape, t + half) * tine_atom_envelope(shape, t - half);
    }
}

/* Adds time step i. Only the lags within the ripple limit count, so as the detuning grows they are
 * taken from an ever shorter reach. */
static void add_time_step(tine_wigner *table, const tine_wigner_weights *weights,
                          const tine_atom *shape, int i)
{
    const double t = axis_point(WIGNER_FIRST_TIME_LOG2, i - 0.5);
    const double step =
        axis_point(WIGNER_FIRST_TIME_LOG2, i) - axis_point(WIGNER_FIRST_TIME_LOG2, i - 1);
    double products[WIGNER_LAGS];
    int halvings = 0;
    lag_products(shape, t, 1, products);
    table->energy[i][0] = 0;
    for (int j = 1; j < WIGNER_DETUNINGS; j++) {
        while (i + j - halvings * WIGNER_STEPS >= WIGNER_PRODUCTS)
            lag_products(shape, t, exp2(-++halvings), products);
        const double *weight = weights->at[i + j - halvings * WIGNER_STEPS];
        double power = 0;
        for (int lag = 0; lag < WIGNER_LAGS; lag++)
            power += products[lag] * weight[lag];
        table->energy[i][j] = table->energy[i - 1][j] + step * power;
    }
}

void tine_wigner_init(tine_wigner *table, const tine_wigner_weights *weights,
                      const tine_atom *shape)
{
    for (int j = 0; j < WIGNER_DETUNINGS; j++)
        table->energy[0][j] = 0;
    for (int i = 1; i < WIGNER_TIMES; i++)
        add_time_step(table, weights, shape, i);
    const double total = 2 * table->energy[WIGNER_TIMES - 1][WIGNER_DETUNINGS - 1];
    for (int i = 0; total > 0 && i < WIGNER_TIMES; i++)
        for (int j = 0; j < WIGNER_DETUNINGS; j++)
            table->energy[i][j] /= total;
}
