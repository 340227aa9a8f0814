/* Finds strikes among atoms, without playing them: moments at which sudden atoms start with much
 * more power than has been usual. */
#ifndef TINE_SYNTHESIS_STRIKES_H
#define TINE_SYNTHESIS_STRIKES_H

#include "synthesis/footprint.h"

enum { STRIKE_SCALES = 12 };

/* The power of the atoms met so far, as it dies away. */
typedef struct tine_strike_finder {
    int rate_hz;
    double frame;
    double births;                  /* of recent atoms, however briefly they sounded */
    double sounding[STRIKE_SCALES]; /* by octaves of decay time */
} tine_strike_finder;

void tine_strike_finder_init(tine_strike_finder *finder, int rate_hz);

/* Meets the next atom, in order of onset, and returns the power of the strike that starts with it,
 * or 0. The `count` atoms and footprints are that one and those that are known to follow it. */
double tine_strike_finder_next(tine_strike_finder *finder, const tine_atom *atoms,
                               const tine_footprint *footprints, size_t count);

#endif
