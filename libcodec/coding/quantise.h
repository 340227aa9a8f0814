/* Atoms as a stream holds them. Each is self-contained, so an edit can keep some and drop others.
 *
 * An atom whose norm is m quantiser steps has about 6m phases, and grids of onset, frequency and
 * damping that are finer in proportion to m, so that every parameter adds a like error. */
#ifndef TINE_CODING_QUANTISE_H
#define TINE_CODING_QUANTISE_H

#include <tine/atom.h>

#include "coding/format.h"

enum {
    SHAPES = 16,
    ATOM_STEPS = 128,    /* precision.step is 1 to ATOM_STEPS - 1 */
    UNIT_ATOM_STEP = 80, /* the step of size 1 */
    MAX_FINE = 5,
    USUAL_FINE = 1, /* suits plain squared error */
    MAX_MAGNITUDE = 4095,
    DECAY_OCTAVE = 4096, /* units of `decay` */
    DECAY_OCTAVES = 24
};

typedef struct tine_coded_atom {
    int32_t onset;      /* frames from the packet's start */
    uint32_t frequency; /* in units of pi / 2^31 */
    int32_t decay;      /* damping = 2 * 2^(-decay / DECAY_OCTAVE) */
    uint8_t shape, step, fine;
    /* Gains in polar form. A stereo stream holds mid and side; any other, its channels. */
    uint16_t magnitude[TINE_MAX_CHANNELS];
    uint16_t phase[TINE_MAX_CHANNELS];
} tine_coded_atom;

/* Rounds a REDS atom, whose onset is taken from `origin` (the packet's start), to the nearest
 * shape and the grids of `atom->precision`; its step must be set. The onset goes to the nearest
 * frame, and the length is ignored. False if the atom rounds to nothing. An atom too strong for its
 * step gets a coarser one. */
bool tine_atom_quantise(const tine_header *header, const tine_atom *atom, int64_t origin,
                        tine_coded_atom *coded);

/* The atom that the decoder plays, at its natural length; a silence may end it sooner. */
void tine_atom_dequantise(const tine_header *header, const tine_coded_atom *coded, int64_t origin,
                          tine_atom *atom);

#endif
