#include "analysis/moments.h"

#include "base/maths.h"

static const double gabor_deviations = 9; /* the length of a Gabor atom: its ends are at -88 dB */

tine_moments tine_atom_moments(const tine_atom *atom)
{
    const double a = atom->damping;
    double mean = 0, variance = 0;
    switch (atom->family) {
    case TINE_REDS:
    case TINE_FOF:
        /* A squared REDS envelope is the density of a sum of exponential delays; a FOF is near one.
         */
        for (int r = 0; r <= (atom->family == TINE_FOF ? 4 : 2 * atom->order); r++) {
            const double delay = 1 / (2 * a + (r ? r * atom->attack : 0));
            mean += delay;
            variance += delay * delay;
        }
        break;
    case TINE_GAMMATONE:
        mean = (atom->order + 0.5) / a;
        variance = mean / (2 * a);
        break;
    case TINE_GABOR:
        mean = atom->length_samples / 2;
        variance = 0.5 / (a * a);
        break;
    case TINE_DIRAC:
        variance = 1.0 / 12;
        break;
    }
    return (tine_moments){atom->onset_samples + mean, sqrt(variance)};
}

void tine_atom_rescale(tine_atom *atom, double damping)
{
    atom->attack *= damping / atom->damping;
    atom->damping = damping;
    if (atom->family == TINE_GABOR)
        atom->length_samples = gabor_deviations / damping;
}

void tine_atom_set_damping(tine_atom *atom, double damping)
{
    const double centre = tine_atom_moments(atom).centre;
    tine_atom_rescale(atom, damping);
    atom->onset_samples += centre - tine_atom_moments(atom).centre;
}

void tine_atom_reshape(tine_atom *atom, const tine_envelope *envelope, tine_moments moments)
{
    atom->family = envelope->family;
    atom->order = envelope->order;
    atom->damping = 1;
    atom->attack = envelope->ratio;
    atom->length_samples = atom->family == TINE_GABOR ? gabor_deviations : INFINITY;
    tine_atom_rescale(atom, clamp(tine_atom_moments(atom).spread / moments.spread,
                                  envelope->min_damping, envelope->max_damping));
    atom->onset_samples += moments.centre - tine_atom_moments(atom).centre;
}
