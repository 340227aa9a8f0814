/* Fitting one atom to a baseband: least-squares gains, and Gauss-Newton steps in onset, frequency,
 * damping and attack. Energies are weighted by the scene's mask. */
#ifndef TINE_ANALYSIS_REFINE_H
#define TINE_ANALYSIS_REFINE_H

#include "analysis/baseband.h"

/* One entry of a dictionary: a family of envelopes, and how far refinement may bend it. A range
 * whose ends are equal fixes that parameter. */
typedef struct tine_envelope {
    tine_family family;
    int order;
    double ratio, min_ratio, max_ratio; /* attack / damping, and where it starts; REDS and FOF */
    double min_damping, max_damping;
} tine_envelope;

typedef struct tine_fit {
    tine_atom atom;
    double removed; /* the energy that subtracting the atom removes */
    double norm;    /* its energy at an amplitude of 1 */
    double bits;    /* what it costs, once a codec has quantised it; 0 before */
    int envelope;   /* its entry in the dictionary */
    bool dormant;   /* cyclic passes leave it as it is */
} tine_fit;

/* The centre of an atom's energy in frames, and its standard deviation, if it is not cut short. */
typedef struct tine_moments {
    double centre, spread;
} tine_moments;

tine_moments tine_atom_moments(const tine_atom *atom);

/* Gives the atom a new envelope, with the damping and onset that bring it closest to `moments`. */
void tine_atom_reshape(tine_atom *atom, const tine_envelope *envelope, tine_moments moments);

/* Moves the atom to a new damping. Its centre and the ratio of its attack stay. */
void tine_atom_set_damping(tine_atom *atom, double damping);

/* Takes the baseband that suits atoms like this one. */
void tine_baseband_around(tine_baseband *baseband, const tine_scene *scene, const tine_atom *atom);

/* Whether the knots are close enough, and reach far enough, to say what this atom would remove. */
bool tine_baseband_resolves(const tine_baseband *baseband, const tine_atom *atom);

/* Adds an atom. If it is one that was subtracted from the residual, errors of the decimation then
 * touch only the difference between it and its successor. */
void tine_baseband_add(tine_baseband *baseband, const tine_atom *atom);

/* Sets the gains that remove the most, and `removed` and `norm`. */
void tine_fit_project(const tine_baseband *baseband, tine_fit *fit);

/* Sets `removed` and `norm` for the gains that the atom has. */
void tine_fit_assess(const tine_baseband *baseband, tine_fit *fit);

/* The spread of the atom's energy under the weights, and the energy that it leaves in each degree
 * of freedom around it. */
void tine_fit_surroundings(const tine_baseband *baseband, const tine_fit *fit, double *spread,
                           double *clutter);

enum { MOVE_ONSET = 1, MOVE_DAMPING = 2, MOVE_ATTACK = 4, MOVE_FREQUENCY = 8, MOVE_ALL = 15 };

/* Projects, then improves the parameters in `moves` by up to `steps` steps. Returns whether the
 * atom has strayed so far that a new baseband would let it improve further. */
bool tine_fit_refine(const tine_baseband *baseband, const tine_envelope *envelope, unsigned moves,
                     int steps, tine_fit *fit);

#endif
