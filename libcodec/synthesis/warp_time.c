#include "synthesis/warp_time.h"

#include <string.h>

#include "base/maths.h"

static const double HOLD_S = 0.02;        /* longer than the rise of a struck or plucked note */
static const double RECOVERY_HOLDS = 1.5; /* that it takes to catch up */
/* Over the power of the last strike: a stronger one within its hold is the same attack, still
 * rising; beside a far stronger one, the last was only a noise that went before. */
static const double STRONGER = 2, FAR_STRONGER = 1000;

void tine_timeline_init(tine_timeline *timeline, double stretch, int rate_hz)
{
    timeline->stretch = stretch;
    timeline->hold_samples = HOLD_S * rate_hz;
    timeline->strike_count = 0;
}

double tine_timeline_reach(const tine_timeline *timeline)
{
    return 2 * timeline->hold_samples * (1 + RECOVERY_HOLDS);
}

void tine_timeline_add_strike(tine_timeline *timeline, double frame, double power)
{
    if (timeline->strike_count) {
        struct tine_strike *last = &timeline->strikes[timeline->strike_count - 1];
        const double age = frame - last->frame;
        if (age < last->hold_samples * (1 + RECOVERY_HOLDS) && power < STRONGER * last->power)
            return;
        if (age < timeline->hold_samples && power < FAR_STRONGER * last->power) {
            last->hold_samples = age + timeline->hold_samples;
            last->power = power;
            return;
        }
    }
    if (timeline->strike_count == MAX_STRIKES) {
        timeline->strike_count = MAX_STRIKES / 2;
        memcpy(timeline->strikes, timeline->strikes + MAX_STRIKES / 2,
               sizeof timeline->strikes / 2);
    }
    timeline->strikes[timeline->strike_count++] =
        (struct tine_strike){frame, timeline->hold_samples, power};
}

/* NULL if there was none by then. */
static const struct tine_strike *last_strike(const tine_timeline *timeline, double frame)
{
    int low = 0;
    for (int high = timeline->strike_count; low < high;) {
        const int middle = (low + high) / 2;
        if (timeline->strikes[middle].frame <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? &timeline->strikes[low - 1] : NULL;
}

bool tine_timeline_holds(const tine_timeline *timeline, double frame)
{
    const struct tine_strike *strike = last_strike(timeline, frame);
    return strike && frame < strike->frame + strike->hold_samples;
}

/* If a strike comes before the last has caught up, time jumps forwards. */
double tine_timeline_map(const tine_timeline *timeline, double frame)
{
    const double evenly = timeline->stretch * frame;
    const struct tine_strike *strike = last_strike(timeline, frame);
    if (!strike)
        return evenly;
    const double age = frame - strike->frame;
    const double hold = strike->hold_samples;
    const double held = age < hold ? age : fmax(hold - (age - hold) / RECOVERY_HOLDS, 0);
    return evenly - (timeline->stretch - 1) * held;
}

int64_t tine_timeline_frame(const tine_timeline *timeline, int64_t frame)
{
    return (int64_t)floor(tine_timeline_map(timeline, (double)frame));
}
