#include "encode/effort.h"

#include <tine/encoder.h>

const tine_effort *tine_effort_at(int level)
{
    static const tine_effort efforts[TINE_MAX_EFFORT + 1] = {
        {0, 0, false, 0, 2, 3, 0.45, 100, 1, 0, 0}, {0, 0, true, 2, 2, 3, 0.45, 100, 1, 0, 0},
        {1, 0, true, 3, 2, 4, 0.5, 4, 1, 2, 1},     {1, 1, true, 3, 2, 4, 0.5, 3, 2, 4, 1},
        {2, 1, true, 4, 2, 5, 0.55, 2, 2, 6, 2},    {3, 2, true, 4, 2, 3, 0.6, 1.25, 3, 8, 2},
        {3, 2, true, 5, 4, 6, 0.65, 1.5, 3, 12, 2}, {4, 2, true, 6, 4, 6, 0.7, 1.3, 4, 16, 3},
        {5, 3, true, 7, 4, 8, 0.75, 1.2, 5, 24, 3}, {8, 3, true, 8, 4, 8, 0.8, 1.1, 8, 32, 4},
    };
    return &efforts[level];
}
