/* Trellis-coded quantisation. The parities of a block's coefficients drive a state machine, and
 * its odd states shift the quantiser by half a step. The encoder, by choosing the path, gets about
 * 1 dB more from the same bits. Without the trellis the state stays 0. */
#ifndef TINE_CODING_TRELLIS_H
#define TINE_CODING_TRELLIS_H

#include <stdint.h>

enum { TRELLIS_STATES = 8 };

/* Ungerboeck's eight-state code. */
static inline int trellis_next(int state, int32_t coefficient)
{
    return (state >> 1) ^ (state & 1 ? 5 : 0) ^ (coefficient & 1 ? 2 : 0);
}

/* In steps. */
static inline float trellis_value(int state, int32_t coefficient)
{
    return (float)coefficient -
           0.5f * (float)((state & 1) * ((coefficient > 0) - (coefficient < 0)));
}

#endif
