#include "analysis/refine.h"

#include "atom/closed_form.h"
#include "base/tune.h"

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

static void scale_to(tine_atom *atom, double damping)
{
    atom->attack *= damping / atom->damping;
    atom->damping = damping;
    if (atom->family == TINE_GABOR)
        atom->length_samples = gabor_deviations / damping;
}

void tine_atom_set_damping(tine_atom *atom, double damping)
{
    const double centre = tine_atom_moments(atom).centre;
    scale_to(atom, damping);
    atom->onset_samples += centre - tine_atom_moments(atom).centre;
}

void tine_atom_reshape(tine_atom *atom, const tine_envelope *envelope, tine_moments moments)
{
    atom->family = envelope->family;
    atom->order = envelope->order;
    atom->damping = 1;
    atom->attack = envelope->ratio;
    atom->length_samples = atom->family == TINE_GABOR ? gabor_deviations : INFINITY;
    scale_to(atom, clamp(tine_atom_moments(atom).spread / moments.spread, envelope->min_damping,
                         envelope->max_damping));
    atom->onset_samples += moments.centre - tine_atom_moments(atom).centre;
}

static bool has_attack(const tine_atom *atom)
{
    return atom->family == TINE_FOF || (atom->family == TINE_REDS && atom->order > 0);
}

static bool starts_at_once(const tine_atom *atom)
{
    return atom->family == TINE_REDS && atom->order == 0;
}

void tine_baseband_around(tine_baseband *baseband, const tine_scene *scene, const tine_atom *atom)
{
    /* In spreads from the centre. A mask may weight the tail far above the head. */
    const double lead = 4, tail = (scene->mask ? TUNE(mtail, 14) : TUNE(tail, 10)) *
                                  (atom->order > 2 || atom->family == TINE_GABOR ? 0.65 : 1);
    const tine_moments m = tine_atom_moments(atom);
    const tine_span sound = tine_scene_sound_at(scene, atom->onset_samples);
    const int coarse =
        spacing_below(fmin(TUNE(coarse, 0.6) * m.spread, (sound.end - atom->onset_samples) / 10));
    const tine_layout layout = {
        .from = (int)clamp(m.centre - lead * m.spread, -1, INT32_MAX),
        .to = (int)clamp(m.centre + tail * m.spread + 2, 0, INT32_MAX),
        .focus = (int)atom->onset_samples,
        .fine = starts_at_once(atom) ? 1
                : has_attack(atom)   ? imin(spacing_below(TUNE(fine, 0.5) / atom->attack), coarse)
                                     : coarse,
        .coarse = coarse,
        .body = {(int)clamp(m.centre - 1.5 * m.spread, 0, INT32_MAX),
                 (int)clamp(m.centre + 1.5 * m.spread, 0, INT32_MAX)},
    };
    tine_baseband_take(baseband, scene, sound, layout, atom->frequency_rad);
    const double rise = tine_atom_peak_samples(atom);
    tine_baseband_note_margins(baseband, (int)(atom->onset_samples + 0.2 * rise),
                               (int)(atom->onset_samples + rise) + 1);
}

/* An atom that is still rising when its sound ends is not the shape that its moments say. */
static bool has_risen(const tine_atom *atom, tine_moments m, int end)
{
    return m.centre - (atom->order > 2 ? 0 : m.spread) <= end + 1;
}

bool tine_baseband_resolves(const tine_baseband *b, const tine_atom *atom)
{
    const tine_layout *l = &b->layout;
    const tine_moments m = tine_atom_moments(atom);
    return (l->coarse == 1 || m.spread >= 0.7 * l->coarse) &&
           (l->from == b->sound.start ||
            fmax(m.centre - 2.2 * m.spread, atom->onset_samples) >= l->from) &&
           (l->to == b->sound.end ? has_risen(atom, m, l->to) : m.centre + 3 * m.spread <= l->to) &&
           fabs(atom->frequency_rad - b->carrier_rad) * l->coarse <= 1.2;
}

/* Any family, by finite differences: slow, and only the analysis tools need it. */
static void trace_any(const tine_baseband *b, const tine_atom *atom, bool with_slopes,
                      tine_trace *trace)
{
    const double nudge = 1e-5, onset = atom->onset_samples - b->layout.focus;
    tine_atom whole = *atom;
    if (atom->family != TINE_GABOR)
        whole.length_samples = INFINITY;
    tine_atom sharper = whole;
    sharper.attack *= 1 + nudge;
    for (int j = 0; j < b->knots.count; j++) {
        const double t = b->knots.time[j] - onset, raw = tine_atom_envelope(&whole, t),
                     e = raw > 1e-11 ? raw : 0;
        trace->curve[BY_NOTHING][j] = (float)e;
        if (!with_slopes)
            continue;
        const double dt = nudge / atom->damping,
                     slope = e > 0 ? (e - tine_atom_envelope(&whole, t - dt)) / dt : 0;
        trace->curve[BY_ONSET][j] = (float)-slope;
        trace->curve[BY_LOG_SCALE][j] = (float)(t * slope);
        trace->curve[BY_LOG_RATIO][j] =
            e > 0 && has_attack(atom) ? (float)((tine_atom_envelope(&sharper, t) - e) / nudge) : 0;
    }
}

static void trace_atom(const tine_baseband *b, const tine_atom *atom, bool with_slopes,
                       tine_trace *trace)
{
    const tine_kernels *kernels = b->scene->kernels;
    if (atom->family == TINE_REDS)
        kernels->trace_reds(&b->knots, (float)(atom->onset_samples - b->layout.focus),
                            (float)atom->damping, atom->order ? (float)atom->attack : 0,
                            atom->order, trace);
    else
        trace_any(b, atom, with_slopes, trace);
    kernels->trace_turn(&b->knots, (float)(atom->frequency_rad - b->carrier_rad), trace);
}

/* An atom's gains have their phase at its onset, and a baseband's at its focus. */
typedef struct gains {
    float re[TINE_MAX_CHANNELS], im[TINE_MAX_CHANNELS];
} gains;

static double complex focus_to_onset(const tine_baseband *b, const tine_atom *atom)
{
    return phasor(atom->frequency_rad * (atom->onset_samples - b->layout.focus));
}

static gains gains_at_focus(const tine_baseband *b, const tine_atom *atom)
{
    const double complex turn = conj(focus_to_onset(b, atom));
    gains g = {{0}, {0}};
    for (int c = 0; c < b->knots.channels; c++) {
        const double complex gain = times(turn, complex_of(atom->gain[c].re, atom->gain[c].im));
        g.re[c] = (float)creal(gain);
        g.im[c] = (float)cimag(gain);
    }
    return g;
}

static void set_gains(const tine_baseband *b, const gains *g, tine_atom *atom)
{
    const double complex turn = focus_to_onset(b, atom);
    for (int c = 0; c < b->knots.channels; c++) {
        const double complex gain = times(turn, complex_of(g->re[c], g->im[c]));
        atom->gain[c] = (tine_gain){(float)creal(gain), (float)cimag(gain)};
    }
}

void tine_baseband_add(tine_baseband *b, const tine_atom *atom)
{
    tine_trace trace;
    trace_atom(b, atom, false, &trace);
    const gains g = gains_at_focus(b, atom);
    tine_knots *k = &b->knots;
    /* The farther the atom is from the carrier, the less of it a knot's hat lets through. */
    const double detune = fabs(atom->frequency_rad - b->carrier_rad);
    for (int j = 1; j + 1 < b->used && detune * b->layout.coarse > 0.01; j++) {
        const double half_turn = detune * (k->time[j + 1] - k->time[j - 1]) / 4;
        trace.curve[BY_NOTHING][j] *= (float)square(sin(half_turn) / half_turn);
    }
    for (int c = 0; c < k->channels; c++)
        for (int j = 0; j < k->count; j++) {
            const float re = trace.curve[BY_NOTHING][j] *
                             (g.re[c] * trace.turn_re[j] - g.im[c] * trace.turn_im[j]);
            const float im = trace.curve[BY_NOTHING][j] *
                             (g.re[c] * trace.turn_im[j] + g.im[c] * trace.turn_re[j]);
            k->re[c][j] += re + re * k->image_re[j] + im * k->image_im[j];
            k->im[c][j] += im + re * k->image_im[j] - im * k->image_re[j];
        }
}

/* The knots weigh everything as the carrier's cell does. This corrects for the cells beside it. */
static void mind_margins(const tine_baseband *b, double power, tine_fit *fit)
{
    const tine_atom *atom = &fit->atom;
    const double attack = atom->order ? atom->attack : 0;
    double area = 1 / atom->damping;
    for (int r = 1; r <= atom->order; r++)
        area *= r * attack / (atom->damping + r * attack);
    /* Near zero the negative frequency doubles the spectrum. */
    const double mirrored = 1 + 3 / (1 + square(atom->frequency_rad / atom->damping));
    const double peak = mirrored * square(area) / (2 * TWO_PI),
                 energy = tine_reds_energy(atom->damping, attack, atom->order) / 2;
    float sums[2];
    b->scene->kernels->spill(&b->margins, (float)fmin(power * peak, 1e30),
                             (float)atom->frequency_rad, (float)atom->damping, (float)attack,
                             atom->order, sums);
    const double discount = 1 / (1 + TUNE(borrow, 1) * sums[1] * peak / energy);
    fit->removed = discount * fit->removed - TUNE(spill, 2) * sums[0];
    fit->norm *= discount;
}

static void score(const tine_baseband *b, const tine_trace *trace, const tine_projection *p,
                  const gains *g, tine_fit *fit)
{
    double removed = 0, power = 0;
    for (int c = 0; c < b->knots.channels; c++) {
        const double re = g->re[c], im = g->im[c];
        removed += 2 * (re * p->re[c] + im * p->im[c]) - (re * re - im * im) * p->image_re -
                   2 * re * im * p->image_im;
        power += re * re + im * im;
    }
    fit->removed = removed - power * p->norm;
    fit->norm = p->norm;
    if (b->margins.count > 0 && fit->atom.family == TINE_REDS)
        mind_margins(b, power, fit);
    if (b->scene->mask)
        fit->removed -=
            TUNE(hang, 0.7) * b->scene->kernels->overhang(&b->knots, trace, (float)power);
}

/* Solves sum = gain norm + conj(gain) image, and fills all but the atom's gains. */
static void solve(const tine_baseband *b, tine_fit *fit, tine_trace *trace, gains *g)
{
    /* Near 0 and pi the sine under an envelope vanishes, and its gain would grow without bound. */
    const double most_image = 0.98;
    tine_projection p;
    trace_atom(b, &fit->atom, true, trace);
    b->scene->kernels->project(&b->knots, trace, &p);
    double complex image = complex_of(p.image_re, p.image_im);
    if (power_of(image) > square(most_image * p.norm))
        image *= most_image * p.norm / sqrt(power_of(image));
    const double determinant = square(p.norm) - power_of(image);
    for (int c = 0; c < b->knots.channels; c++) {
        const double complex sum = complex_of(p.re[c], p.im[c]);
        const double complex gain =
            p.norm > 1e-25f ? (sum * p.norm - times(conj(sum), image)) / determinant : 0;
        g->re[c] = (float)creal(gain);
        g->im[c] = (float)cimag(gain);
    }
    score(b, trace, &p, g, fit);
}

void tine_fit_project(const tine_baseband *b, tine_fit *fit)
{
    tine_trace trace;
    gains g;
    solve(b, fit, &trace, &g);
    set_gains(b, &g, &fit->atom);
}

void tine_fit_assess(const tine_baseband *b, tine_fit *fit)
{
    tine_trace trace;
    tine_projection p;
    trace_atom(b, &fit->atom, false, &trace);
    b->scene->kernels->project(&b->knots, &trace, &p);
    const gains g = gains_at_focus(b, &fit->atom);
    score(b, &trace, &p, &g, fit);
}

void tine_fit_surroundings(const tine_baseband *b, const tine_fit *fit, double *spread,
                           double *clutter)
{
    tine_trace trace;
    trace_atom(b, &fit->atom, false, &trace);
    const gains g = gains_at_focus(b, &fit->atom);
    const tine_knots *k = &b->knots;
    double mass = 1e-300, mean = 0, second = 0, left = 0;
    for (int j = 0; j < b->used; j++) {
        const float e = trace.curve[BY_NOTHING][j], share = k->weight[j] * e * e;
        float error = 0;
        for (int c = 0; c < k->channels; c++) {
            const float re =
                k->re[c][j] - e * (g.re[c] * trace.turn_re[j] - g.im[c] * trace.turn_im[j]);
            const float im =
                k->im[c][j] - e * (g.re[c] * trace.turn_im[j] + g.im[c] * trace.turn_re[j]);
            error += re * re + im * im;
        }
        mass += share;
        mean += (double)share * k->time[j];
        second += (double)share * k->time[j] * k->time[j];
        left += (double)share * k->weight[j] * error;
    }
    *spread = sqrt(fmax(second / mass - square(mean / mass), 0));
    *clutter = left / mass / (2 * k->channels);
}

/* A step in onset, log damping (the attack follows it), log ratio and frequency. */
typedef struct step {
    double by[CURVES], frequency_rad;
} step;

/* Gauss-Newton with the gains projected out. The frequency decouples from the envelope. */
static step newton_step(const tine_slopes *s, double power, unsigned moves, double caution)
{
    const double norm = s->gram[0][0];
    double m[CURVES][CURVES] = {{0}}, pull[CURVES] = {0};
    for (int k = 1; k < CURVES; k++) {
        const bool moving = moves >> (k - 1) & 1;
        for (int l = 1; l <= k; l++)
            if (moving && moves >> (l - 1) & 1)
                m[k][l] = m[l][k] = s->gram[k][l] - s->gram[k][0] * (double)s->gram[l][0] / norm;
        m[k][k] = fmax(m[k][k], 0) * (1 + caution) + 1e-6 * s->gram[k][k] + 1e-300;
        pull[k] = moving ? (s->along[k] - s->gram[k][0] * (double)s->along[0] / norm) / power : 0;
    }
    for (int k = 1; k < CURVES; k++)
        for (int l = k + 1; l < CURVES; l++) {
            const double factor = m[l][k] / m[k][k];
            for (int n = k; n < CURVES; n++)
                m[l][n] -= factor * m[k][n];
            pull[l] -= factor * pull[k];
        }
    step result = {{0}, 0};
    for (int k = CURVES - 1; k > 0; k--) {
        for (int l = k + 1; l < CURVES; l++)
            pull[k] -= m[k][l] * result.by[l];
        result.by[k] = pull[k] / m[k][k];
    }
    const double variance = s->time_squared - square(s->time) / norm;
    if (moves & MOVE_FREQUENCY && variance > 1e-6 * s->time_squared)
        result.frequency_rad = s->across / power / variance / (1 + caution);
    return result;
}

/* The atoms that a baseband resolves. */
typedef struct bounds {
    double first_onset, last_onset, min_damping, max_damping, max_attack, detune_rad;
} bounds;

/* A Gabor atom is all tail at its onset, so it is its centre that lies within the sound. */
static double lead_of(const tine_atom *atom)
{
    return atom->family == TINE_GABOR ? atom->length_samples / 2 : 0;
}

static bounds bounds_of(const tine_baseband *b, const tine_envelope *envelope,
                        const tine_atom *atom)
{
    const tine_layout *l = &b->layout;
    const double slack = l->fine < l->coarse && !starts_at_once(atom) ? 12.0 * l->fine : INFINITY;
    const double most = l->coarse == 1 ? INFINITY : 3;
    const double peak_in_time = fmin((atom->order > 2 ? 0.6 * atom->order : 0.25) /
                                         fmax(b->sound.end - atom->onset_samples, 1),
                                     atom->damping);
    return (bounds){
        .first_onset =
            fmax(b->sound.start - lead_of(atom), fmin(l->focus - slack, atom->onset_samples)),
        .last_onset = fmin(l->to - 1 - lead_of(atom), fmax(l->focus + slack, atom->onset_samples)),
        .min_damping = fmax(fmax(envelope->min_damping, peak_in_time), atom->damping / 2),
        .max_damping = fmin(envelope->max_damping, atom->damping * most),
        .max_attack = fmax(l->fine == 1 ? 4 : 1.5 / l->fine, atom->attack),
        .detune_rad = 1.0 / l->coarse,
    };
}

static void take_step(const tine_baseband *b, const tine_envelope *envelope, const bounds *limit,
                      const step *s, unsigned moves, tine_atom *atom)
{
    const double longest = 0.8; /* in log damping and log ratio */
    const double shrink =
        1 / fmax(1, fmax(fabs(s->by[BY_LOG_SCALE]), fabs(s->by[BY_LOG_RATIO])) / longest);
    if (moves & MOVE_DAMPING) {
        const double lag = tine_atom_moments(atom).centre - atom->onset_samples,
                     old = atom->damping;
        const double asked = shrink * s->by[BY_LOG_SCALE];
        scale_to(atom, clamp(old * exp(asked), limit->min_damping, limit->max_damping));
        /* A soft atom's best onset is far from linear in its damping, but its centre is close. */
        if (moves & MOVE_ONSET && atom->order != 0 && atom->attack < 2 * atom->damping)
            atom->onset_samples += lag * (1 - asked - old / atom->damping);
    }
    if (moves & MOVE_ATTACK)
        atom->attack =
            clamp(fmin(atom->attack * exp(shrink * s->by[BY_LOG_RATIO]), limit->max_attack),
                  envelope->min_ratio * atom->damping, envelope->max_ratio * atom->damping);
    if (moves & MOVE_ONSET)
        atom->onset_samples = clamp(atom->onset_samples + shrink * s->by[BY_ONSET],
                                    limit->first_onset, limit->last_onset);
    atom->frequency_rad =
        clamp(atom->frequency_rad + s->frequency_rad, fmax(b->carrier_rad - limit->detune_rad, 0),
              fmin(b->carrier_rad + limit->detune_rad, M_PI));
}

/* Without an attack the onset has no derivative: try the knots instead. */
static void search_onset(const tine_baseband *b, tine_fit *fit)
{
    tine_trace trace;
    gains g;
    tine_fit trial = *fit;
    fit->removed = -1;
    for (int j = 0; j < b->used && (j == 0 || b->knots.time[j] < 1 / fit->atom.damping); j++) {
        trial.atom.onset_samples =
            b->layout.focus + (j ? floor((b->knots.time[j - 1] + b->knots.time[j]) / 2) + 1
                                 : floor(b->knots.time[0]));
        solve(b, &trial, &trace, &g);
        if (trial.removed > fit->removed)
            *fit = trial;
    }
}

/* A parameter that rests on a bound and pulls outward takes no part in a step. */
static unsigned unblocked(const tine_atom *atom, const tine_envelope *envelope, const bounds *limit,
                          const step *s, unsigned moves)
{
    const double close = 1.001, ratio = atom->attack / atom->damping;
    if (s->by[BY_LOG_RATIO] < 0
            ? ratio < close * envelope->min_ratio
            : close * ratio > envelope->max_ratio || close * atom->attack > limit->max_attack)
        moves &= ~(unsigned)MOVE_ATTACK;
    if (s->by[BY_ONSET] < 0 ? atom->onset_samples <= limit->first_onset
                            : atom->onset_samples >= limit->last_onset)
        moves &= ~(unsigned)MOVE_ONSET;
    if (s->by[BY_LOG_SCALE] < 0 ? atom->damping <= limit->min_damping
                                : atom->damping >= limit->max_damping)
        moves &= ~(unsigned)MOVE_DAMPING;
    return moves;
}

bool tine_fit_refine(const tine_baseband *b, const tine_envelope *envelope, unsigned moves,
                     int steps, tine_fit *fit)
{
    const double converged = TUNE(conv, 1e-3), rounding = 3e-7;
    const tine_atom start = fit->atom;
    if (moves & MOVE_ONSET)
        fit->atom.onset_samples = clamp(start.onset_samples, b->sound.start - lead_of(&start),
                                        b->layout.to - 1 - lead_of(&start));
    if (starts_at_once(&start) && moves & MOVE_ONSET) {
        search_onset(b, fit);
        moves &= ~(unsigned)MOVE_ONSET;
    }
    if (!has_attack(&start) || envelope->min_ratio >= envelope->max_ratio)
        moves &= ~(unsigned)MOVE_ATTACK;
    const bounds limit = bounds_of(b, envelope, &fit->atom);

    tine_trace trace;
    tine_slopes slopes;
    gains best, g;
    solve(b, fit, &trace, &best);
    double caution = 1e-3, power = 0;
    for (bool moved = true; steps > 0 && fit->removed > 0; steps--) {
        if (moved) {
            b->scene->kernels->slopes(&b->knots, &trace, best.re, best.im, &slopes);
            power = 0;
            for (int c = 0; c < b->knots.channels; c++)
                power += square(best.re[c]) + square(best.im[c]);
        }
        step s = newton_step(&slopes, power, moves, caution);
        const unsigned free_moves = unblocked(&fit->atom, envelope, &limit, &s, moves);
        if (free_moves != moves)
            s = newton_step(&slopes, power, free_moves, caution);
        tine_fit trial = *fit;
        take_step(b, envelope, &limit, &s, free_moves, &trial.atom);
        trial.removed = 0;
        if (tine_baseband_resolves(b, &trial.atom))
            solve(b, &trial, &trace, &g);

        const double improvement = trial.removed / fit->removed - 1;
        moved = improvement > -rounding;
        caution = moved ? caution / 4 : fmax(8 * caution, 0.25);
        if (moved) {
            *fit = trial;
            best = g;
            if (improvement < converged)
                break;
        }
    }
    set_gains(b, &best, &fit->atom);

    const tine_atom *end = &fit->atom;
    return 1.5 * end->damping < start.damping || end->damping > 2 * start.damping ||
           fabs(end->frequency_rad - b->carrier_rad) > 0.4 * limit.detune_rad ||
           (b->layout.fine > 1 && has_attack(end) && end->attack * b->layout.fine > 0.9) ||
           (b->layout.fine < b->layout.coarse &&
            fabs(end->onset_samples - b->layout.focus) > 6 * b->layout.fine);
}
