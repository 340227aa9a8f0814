/* Where each frame of a sound lands when it is stretched.
 *
 * A strike lands at exactly its stretched time. For a moment after it, time runs at its own pace,
 * so that the atoms and the noise of the attack keep their places within it; then it catches up. */
#ifndef TINE_SYNTHESIS_WARP_TIME_H
#define TINE_SYNTHESIS_WARP_TIME_H

#include <stdint.h>

enum { MAX_STRIKES = 1024 }; /* that are remembered: several of the longest packets' worth */

typedef struct tine_timeline {
    double stretch;
    double hold_samples, recovery_samples;
    int strike_count;
    double strikes[MAX_STRIKES];
} tine_timeline;

void tine_timeline_init(tine_timeline *timeline, double stretch, int rate_hz);

/* In order. If the last strike has not caught up by then, time jumps. */
void tine_timeline_add_strike(tine_timeline *timeline, double frame);

/* How long before `frame` the last strike was; infinite if there was none. */
double tine_timeline_age(const tine_timeline *timeline, double frame);

/* Never decreases. */
double tine_timeline_map(const tine_timeline *timeline, double frame);

/* The same for a border between frames. */
int64_t tine_timeline_frame(const tine_timeline *timeline, int64_t frame);

#endif
