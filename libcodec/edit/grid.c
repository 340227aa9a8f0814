#include "edit/grid.h"

#include <math.h>
#include <stdlib.h>

static const double FARTHEST_FRAME = 0x1p52; /* whole frames are exact in a double up to here */

bool tine_grid_valid(const tine_grid *grid)
{
    return grid->columns > 0 && grid->rows > 0 && grid->start_samples > -FARTHEST_FRAME &&
           grid->start_samples < grid->end_samples && grid->end_samples < FARTHEST_FRAME &&
           (grid->logarithmic ? grid->low_rad > 0 : grid->low_rad >= 0) &&
           grid->low_rad < grid->high_rad && isfinite(grid->high_rad);
}

double tine_grid_frequency(const tine_grid *grid, double row)
{
    const double share = row / grid->rows;
    return grid->logarithmic ? grid->low_rad * pow(grid->high_rad / grid->low_rad, share)
                             : grid->low_rad + (grid->high_rad - grid->low_rad) * share;
}

double tine_grid_row(const tine_grid *grid, double frequency_rad)
{
    if (!grid->logarithmic)
        return grid->rows * (frequency_rad - grid->low_rad) / (grid->high_rad - grid->low_rad);
    if (frequency_rad <= 0)
        return -INFINITY;
    return grid->rows * log(frequency_rad / grid->low_rad) / log(grid->high_rad / grid->low_rad);
}

double *tine_grid_edges(const tine_grid *grid)
{
    double *edges = calloc((size_t)grid->rows + 1, sizeof *edges);
    for (int row = 0; edges && row <= grid->rows; row++)
        edges[row] = tine_grid_frequency(grid, row);
    return edges;
}
