/* The division of a window's bits among the layers, and the search for the price that meets its
 * goal. */
#ifndef TINE_ENCODE_PLAN_H
#define TINE_ENCODE_PLAN_H

#include "encode/atom_rate.h"
#include "encode/block_layer.h"

typedef struct tine_planner {
    tine_window *window;
    tine_atom_layer atoms;
    tine_block_layer blocks;
    double price, error; /* of the packets last planned */
} tine_planner;

/* `planner` must be zeroed. Free it even after a failure. */
tine_status tine_planner_init(tine_planner *planner, tine_window *window);
void tine_planner_free(tine_planner *planner);

/* Fills and writes the packets of the open window. */
tine_status tine_plan_window(tine_planner *planner, const tine_aim *aim);

#endif
