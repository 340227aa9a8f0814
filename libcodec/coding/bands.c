#include "coding/bands.h"

#include "base/maths.h"

int tine_block_size_index(int size)
{
    for (int index = 0; index < BLOCK_SIZES; index++)
        if (block_size(index) == size)
            return index;
    return -1;
}

int tine_band_hz(int band)
{
    /* Up to 20 kHz, a band is about one and a half of the ear's filters wide. */
    static const int lower_edge_hz[BANDS] = {0,     80,    160,   260,   380,   520,   680,   860,
                                             1080,  1340,  1640,  2000,  2420,  2920,  3500,  4200,
                                             5000,  6000,  7200,  8600,  10200, 12000, 14000, 16000,
                                             18000, 20000, 24000, 36000, 64000};
    return lower_edge_hz[band];
}

void tine_band_edges(int rate_hz, int size, int edges[BANDS + 1])
{
    enum { LEAST_BINS = 4 };
    edges[0] = 0;
    for (int b = 1; b < BANDS; b++) {
        const int edge = (int)(((int64_t)tine_band_hz(b) * size * 2 + rate_hz / 2) / rate_hz);
        edges[b] = edge > size - LEAST_BINS           ? size
                   : edge < edges[b - 1] + LEAST_BINS ? edges[b - 1]
                                                      : edge;
    }
    edges[BANDS] = size;
}
