/* The atoms of a window: the pursuit, driven toward a price or a budget. */
#ifndef TINE_ENCODE_ATOM_LAYER_H
#define TINE_ENCODE_ATOM_LAYER_H

#include "encode/aim.h"
#include "encode/atom_choice.h"
#include "encode/window.h"

typedef struct tine_atom_layer {
    tine_window *window;
    tine_envelope dictionary[3];
    tine_pursuit pursuit;
    tine_atom_chooser chooser;
    uint8_t *onsets;
    double threshold; /* of the last stage */
    int idle_stages;  /* in a row that found nothing */
    size_t refitted;  /* how many atoms there were at the last cyclic pass */
    double true_bits; /* what the syntax takes for each bit of the estimates */
} tine_atom_layer;

/* Free the layer even after a failure. */
tine_status tine_atom_layer_init(tine_atom_layer *layer, tine_window *window);
void tine_atom_layer_free(tine_atom_layer *layer);

/* Starts on the open window with its events, as far as they seem worth a guess at the price. */
tine_status tine_atom_layer_start(tine_atom_layer *layer, double price);

/* One stage of the pursuit, at a lower threshold, without quantising. */
tine_status tine_atom_layer_descend(tine_atom_layer *layer, size_t limit);

/* A cyclic pass without quantising, if enough atoms have come since the last. */
void tine_atom_layer_revise(tine_atom_layer *layer);

/* One cyclic pass that quantises every atom, and drops those that are not worth the price. */
void tine_atom_layer_quantise(tine_atom_layer *layer, double price, double clutter_share);

/* Pursues until the aim is within reach. Returns the price that it expects. */
tine_status tine_atom_layer_approach(tine_atom_layer *layer, const tine_aim *aim, double *price);

/* Then quantises, and adds or drops atoms until the aim is met. Bytes are those of packets without
 * blocks, which it leaves written. */
tine_status tine_atom_layer_land(tine_atom_layer *layer, const tine_aim *aim, double *price);

/* Returns every atom to the residual. */
void tine_atom_layer_clear(tine_atom_layer *layer);

/* Gives the quantised atoms to the packets. Those that start past the coded frames, or that the
 * format has no room for, go back to the residual. */
tine_status tine_atom_layer_finish(tine_atom_layer *layer);

#endif
