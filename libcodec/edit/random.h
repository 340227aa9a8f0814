/* Random numbers that depend only on a seed and on what they are drawn for. */
#ifndef TINE_EDIT_RANDOM_H
#define TINE_EDIT_RANDOM_H

#include <stdint.h>

typedef enum tine_draw {
    DRAW_TIME,
    DRAW_FREQUENCY,
    DRAW_DURATION,
    DRAW_LIFE,
    DRAW_PLACE
} tine_draw;

/* SplitMix64's output function. */
static inline uint64_t mix_bits(uint64_t x)
{
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9U;
    x = (x ^ x >> 27) * 0x94d049bb133111ebU;
    return x ^ x >> 31;
}

/* Uniform from 0 to below 1. */
static inline double random_share(uint64_t seed, tine_draw draw, uint64_t index)
{
    return (double)(mix_bits(mix_bits(mix_bits(seed) + draw) + index) >> 11) * 0x1p-53;
}

/* Uniform from -1 to 1. */
static inline double random_offset(uint64_t seed, tine_draw draw, uint64_t index)
{
    return 2 * random_share(seed, draw, index) - 1;
}

#endif
