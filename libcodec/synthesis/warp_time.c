#include "synthesis/warp_time.h"

#include <string.h>

#include "base/maths.h"

static const double HOLD_S = 0.02; /* longer than the rise of a struck or plucked note */
static const double RECOVERY_S = 0.03;

void tine_timeline_init(tine_timeline *timeline, double stretch, int rate_hz)
{
    timeline->stretch = stretch;
    timeline->hold_samples = HOLD_S * rate_hz;
    timeline->recovery_samples = RECOVERY_S * rate_hz;
    timeline->strike_count = 0;
}

void tine_timeline_add_strike(tine_timeline *timeline, double frame)
{
    if (timeline->strike_count == MAX_STRIKES) {
        timeline->strike_count = MAX_STRIKES / 2;
        memcpy(timeline->strikes, timeline->strikes + MAX_STRIKES / 2,
               sizeof timeline->strikes / 2);
    }
    timeline->strikes[timeline->strike_count++] = frame;
}

double tine_timeline_age(const tine_timeline *timeline, double frame)
{
    int low = 0;
    for (int high = timeline->strike_count; low < high;) {
        const int middle = (low + high) / 2;
        if (timeline->strikes[middle] <= frame)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? frame - timeline->strikes[low - 1] : INFINITY;
}

double tine_timeline_map(const tine_timeline *timeline, double frame)
{
    const double evenly = timeline->stretch * frame;
    if (timeline->stretch <= 1) /* squeezing only sharpens an attack */
        return evenly;
    const double age = tine_timeline_age(timeline, frame);
    const double hold = timeline->hold_samples;
    const double held =
        age < hold ? age : hold * clamp(1 - (age - hold) / timeline->recovery_samples, 0, 1);
    return evenly - (timeline->stretch - 1) * held;
}

int64_t tine_timeline_frame(const tine_timeline *timeline, int64_t frame)
{
    return (int64_t)floor(tine_timeline_map(timeline, (double)frame));
}
