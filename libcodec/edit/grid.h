/* The geometry of a time-frequency grid. */
#ifndef TINE_EDIT_GRID_H
#define TINE_EDIT_GRID_H

#include <stdbool.h>

#include <tine/view.h>

bool tine_grid_valid(const tine_grid *grid);

/* The rows + 1 frequencies that bound the rows, to be freed; NULL if memory runs out. */
double *tine_grid_edges(const tine_grid *grid);

static inline double grid_column_samples(const tine_grid *grid)
{
    return (grid->end_samples - grid->start_samples) / grid->columns;
}

static inline size_t grid_cells(const tine_grid *grid)
{
    return (size_t)grid->columns * (size_t)grid->rows;
}

#endif
