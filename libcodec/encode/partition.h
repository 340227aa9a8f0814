/* The choice of block sizes and slopes, by dynamic programming over an estimate of their cost. */
#ifndef TINE_ENCODE_PARTITION_H
#define TINE_ENCODE_PARTITION_H

#include "encode/mdct.h"

/* Gives the window's packets the blocks that suit its residual at this price. A rough search tries
 * only powers of two on their own multiples. Sets *cost to the estimate of bits + error / price. */
tine_status tine_partition(tine_window *window, const tine_mdct *mdct, double price, bool rough,
                           double *cost);

/* A coefficient x of weight w is taken to cost COST_SCALE log2(1 + cost_weight(price) w x^2): its
 * error over the price while it is small, and the bits that code it when it is large. */
#define COST_SCALE 0.8f

static inline float cost_weight(double price)
{
    return (float)(M_LN2 / (COST_SCALE * price));
}

#endif
