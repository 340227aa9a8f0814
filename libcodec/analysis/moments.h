/* Where an atom lies in time, and how to change its envelope while it stays there. */
#ifndef TINE_ANALYSIS_MOMENTS_H
#define TINE_ANALYSIS_MOMENTS_H

#include <stdbool.h>

#include <tine/atom.h>

/* One entry of a dictionary: a family of envelopes, and how far refinement may bend it. A range
 * whose ends are equal fixes that parameter. */
typedef struct tine_envelope {
    tine_family family;
    int order;
    double ratio, min_ratio, max_ratio; /* attack / damping, and where it starts; REDS and FOF */
    double min_damping, max_damping;
} tine_envelope;

/* The centre of an atom's energy in frames, and its standard deviation, if it is not cut short. */
typedef struct tine_moments {
    double centre, spread;
} tine_moments;

tine_moments tine_atom_moments(const tine_atom *atom);

/* Gives the atom a new envelope, with the damping and onset that bring it closest to `moments`. */
void tine_atom_reshape(tine_atom *atom, const tine_envelope *envelope, tine_moments moments);

/* Moves the atom to a new damping. Its centre and the ratio of its attack stay. */
void tine_atom_set_damping(tine_atom *atom, double damping);

/* The same, but its onset stays. */
void tine_atom_rescale(tine_atom *atom, double damping);

static inline bool has_attack(const tine_atom *atom)
{
    return atom->family == TINE_FOF || (atom->family == TINE_REDS && atom->order > 0);
}

static inline bool starts_at_once(const tine_atom *atom)
{
    return atom->family == TINE_REDS && atom->order == 0;
}

#endif
