#include "analysis/adapt.h"

enum { ROUNDS = 4 }; /* basebands for one new atom */

/* Tries every envelope but `skipped` from the same place, and keeps in `best` whatever beats it. */
static bool try_envelopes(const tine_pursuit *p, const tine_baseband *b, tine_moments moments,
                          int skipped, tine_fit *best)
{
    const double farthest = 3; /* a fixed scale this far from the peak's belongs to another peak */
    const tine_fit from = *best;
    bool strayed = false;
    for (int i = 0; i < p->settings.dictionary_size; i++) {
        const tine_envelope *envelope = &p->settings.dictionary[i];
        if (i == skipped || envelope->family == TINE_DIRAC)
            continue;
        tine_fit fit = {.atom.frequency_rad = from.atom.frequency_rad, .envelope = i};
        tine_atom_reshape(&fit.atom, envelope, moments);
        const double misfit = tine_atom_moments(&fit.atom).spread / moments.spread;
        if (misfit > farthest || misfit < 1 / farthest)
            continue;
        const bool far = tine_fit_refine(b, envelope, MOVE_ALL, p->settings.steps, &fit);
        if (fit.removed > best->removed && tine_baseband_resolves(b, &fit.atom)) {
            *best = fit;
            strayed = far;
        }
    }
    return strayed;
}

static void fit_impulse(const tine_pursuit *p, int frame, tine_fit *fit)
{
    *fit = (tine_fit){.atom = {.family = TINE_DIRAC, .onset_samples = frame, .length_samples = 1},
                      .norm = 1};
    for (int c = 0; c < p->scene.residual.channels; c++) {
        fit->atom.gain[c].re = p->scene.residual.planes[c][frame];
        fit->removed += square(fit->atom.gain[c].re);
    }
}

void tine_adapt_to_peak(const tine_pursuit *p, const tine_peak *peak, double least, bool settle,
                        tine_fit *fit)
{
    const double promising = 0.7; /* later rounds seldom add more than the rest */
    if (peak->size == 1) {
        fit_impulse(p, peak->centre, fit);
        return;
    }
    tine_baseband b;
    const tine_moments moments = {peak->centre, HANN_SPREAD * peak->size};
    const int spacing = imax(peak->size / 16, 1);
    const tine_layout layout = {peak->centre - peak->size,
                                peak->centre + 2 * peak->size - spacing,
                                peak->centre,
                                spacing,
                                spacing,
                                {peak->centre - peak->size / 4, peak->centre + peak->size / 4}};
    tine_baseband_take(&b, &p->scene, tine_scene_sound_at(&p->scene, peak->centre - spacing),
                       layout, peak->frequency_rad);
    tine_baseband_note_margins(&b, peak->centre - peak->size / 4, peak->centre);
    *fit = (tine_fit){.atom.frequency_rad = peak->frequency_rad};
    try_envelopes(p, &b, moments, -1, fit);

    bool strayed = true;
    for (int round = 0; strayed && fit->removed > promising * least; round++) {
        tine_baseband_around(&b, &p->scene, &fit->atom);
        strayed = tine_fit_refine(&b, &p->settings.dictionary[fit->envelope], MOVE_ALL,
                                  round < ROUNDS ? p->settings.steps : 0, fit) &&
                  round < ROUNDS;
    }
    if (fit->removed > least)
        tine_pursuit_trim(p, &fit->atom);
    if (!(fit->removed > least) || (settle && p->settle && !p->settle(p->user, &b, NULL, fit)))
        fit->removed = 0;
}

static void revise_impulse(const tine_pursuit *p, const tine_fit *old, tine_fit *fit)
{
    fit_impulse(p, (int)old->atom.onset_samples, fit);
    fit->removed = 0;
    for (int c = 0; c < p->scene.residual.channels; c++) {
        fit->atom.gain[c].re += old->atom.gain[c].re;
        fit->removed += square(fit->atom.gain[c].re);
    }
}

void tine_adapt_again(const tine_pursuit *p, tine_fit old, double least, bool reshape,
                      tine_fit *fit)
{
    if (old.atom.family == TINE_DIRAC) {
        revise_impulse(p, &old, fit);
        return;
    }
    tine_baseband b;
    tine_baseband_around(&b, &p->scene, &old.atom);
    tine_baseband_add(&b, &old.atom);
    *fit = old;
    fit->bits = 0;
    /* The modes of an event keep their common onset. */
    const unsigned moves = old.atom.event ? MOVE_ALL & ~MOVE_ONSET : MOVE_ALL;
    tine_fit_refine(&b, &p->settings.dictionary[old.envelope], moves, p->settings.steps, fit);
    if (reshape && !old.atom.event)
        try_envelopes(p, &b, tine_atom_moments(&fit->atom), old.envelope, fit);
    tine_pursuit_trim(p, &fit->atom);
    if (p->settle)
        tine_fit_assess(&b, &old);
    if (!(fit->removed > least) || (p->settle && !p->settle(p->user, &b, &old, fit)))
        fit->removed = -1;
}
