/* The envelopes of the atom families. */
#include <tine/atom.h>

#include "base/maths.h"

double tine_atom_envelope(const tine_atom *atom, double t)
{
    if (t < 0 || t >= atom->length_samples)
        return 0;
    const double age = atom->damping * t;
    switch (atom->family) {
    case TINE_REDS:
        return integer_power(-expm1(-atom->attack * t), atom->order) * exp(-age);
    case TINE_GAMMATONE:
        return integer_power(age, atom->order) * exp(-age);
    case TINE_FOF:
        return (atom->attack * t < M_PI ? square(sin(atom->attack * t / 2)) : 1) * exp(-age);
    case TINE_GABOR:
        return exp(-square(atom->damping * (t - atom->length_samples / 2)) / 2);
    case TINE_DIRAC:
        return t < 1;
    }
    return 0;
}

double tine_atom_sample(const tine_atom *atom, int channel, double frame)
{
    const double t = frame - atom->onset_samples, angle = atom->frequency_rad * t;
    const tine_gain gain = atom->gain[channel];
    return tine_atom_envelope(atom, t) * (gain.re * cos(angle) - gain.im * sin(angle));
}

/* Equations 10 and 15 of the REDS paper, for an atom that is never cut short. */
static double free_peak_samples(const tine_atom *atom)
{
    const double a = atom->damping, b = atom->attack;
    switch (atom->family) {
    case TINE_REDS:
        return atom->order == 0 || b <= 0 ? 0 : a > 0 ? log1p(atom->order * b / a) / b : INFINITY;
    case TINE_GAMMATONE:
        return a > 0 ? atom->order / a : 0;
    case TINE_FOF:
        return b > 0 ? 2 * atan2(b, a) / b : 0;
    case TINE_GABOR:
        return atom->length_samples / 2;
    case TINE_DIRAC:
        break;
    }
    return 0;
}

double tine_atom_peak_samples(const tine_atom *atom)
{
    return fmin(free_peak_samples(atom), atom->length_samples);
}

double tine_atom_decay_samples(const tine_atom *atom, double decibels)
{
    enum { HALVINGS = 24 };
    if (atom->family == TINE_DIRAC)
        return fmin(1, atom->length_samples);
    double early = free_peak_samples(atom);
    if (atom->damping <= 0 || early >= atom->length_samples)
        return atom->length_samples;

    const double floor = tine_atom_envelope(atom, early) * pow(10, -decibels / 20);
    double span = 1 / atom->damping;
    while (tine_atom_envelope(atom, early + span) > floor) {
        early += span;
        span *= 2;
    }
    for (int i = 0; i < HALVINGS; i++) {
        span /= 2;
        if (tine_atom_envelope(atom, early + span) > floor)
            early += span;
    }
    return fmin(early + span, atom->length_samples);
}
