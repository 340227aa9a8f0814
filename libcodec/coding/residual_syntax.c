/* Each band of a block has a flag, and if that is set a step and its coefficients. */
#include "coding/residual_syntax.h"

#include <stdlib.h>
#include <string.h>

#include "coding/trellis.h"

enum { RATE = 32 };

/* A step in 32nds of the packet's base step, and a magnitude on that scale in 16ths of a step. */
static uint64_t step_scale(const tine_packet *packet, int level)
{
    static const uint8_t eighths[8] = {32, 35, 38, 41, 45, 49, 54, 59};
    return (uint64_t)eighths[(level - packet->step_base) & 7] << ((level - packet->step_base) >> 3);
}

/* The magnitudes around each bin of a band, weighted 1, 2, 1. */
static void smooth(const tine_history *history, int from, int to, int above_base, uint16_t *out)
{
    static const uint8_t inverse_eighths[8] = {64, 59, 54, 49, 45, 41, 38, 35};
    const uint64_t *m = history->magnitudes, inverse = inverse_eighths[above_base & 7];
    const int top = history->top, shift = (above_base >> 3) + 9;
    uint64_t below = from > 0 && from <= top ? m[from - 1] : 0, here = from < top ? m[from] : 0;
    for (int k = from; k < to; k++) {
        const uint64_t above = k + 1 < top ? m[k + 1] : 0;
        const uint64_t sixteenths = (below + 2 * here + above) * inverse >> shift;
        out[k] = sixteenths < UINT16_MAX ? (uint16_t)sixteenths : UINT16_MAX;
        below = here;
        here = above;
    }
}

void tine_band_walk_start(tine_band_walk *walk, const tine_block_coder *coder, int band, int level)
{
    const int channel = coder->channel, above_base = level - coder->packet->step_base;
    const tine_history *history = &coder->past[channel].history;
    walk->coder = coder;
    walk->bin = coder->edges[band];
    walk->end = coder->edges[band + 1];
    walk->has_recent = coder->block->start > 0;
    walk->has_partner = channel > 0;
    walk->place =
        coder->model->weights.tables.coefficient_by_place[coder->block->size_index / 2][band / 4];
    smooth(history, walk->bin, walk->end, above_base, coder->recent);
    if (walk->has_partner)
        smooth(&coder->past[channel - 1].history, walk->bin, walk->end, above_base, coder->partner);
}

/* Brings a history to the bins of a block of another size: means of old bins, or repeats. */
static void resample(tine_block_coder *coder, tine_history *history, int size)
{
    enum { ONE = 1 << 16 };
    if (history->size && history->size != size) {
        const int64_t ratio = (int64_t)history->size * ONE / size;
        uint64_t *old = history->magnitudes;
        int k = 0;
        for (int from = 0; k < size && from < history->top; k++) {
            const int next = (int)((k + 1) * ratio / ONE);
            uint64_t sum = old[from];
            for (int i = from + 1; i < imin(next, history->top); i++)
                sum += old[i];
            coder->spare[k] = next > from + 1 ? sum / (uint64_t)(next - from) : sum;
            from = next;
        }
        history->magnitudes = coder->spare;
        history->top = k;
        coder->spare = old;
    }
    history->size = size;
}

/* The new block counts for five eighths, or for all if it is the packet's first. */
static void extend_history(tine_block_coder *coder, const int32_t *q)
{
    tine_history *history = &coder->past[coder->channel].history;
    const int16_t *steps = coder->block->step[coder->channel];
    const uint64_t share = coder->block->start ? 5 : 8;
    uint64_t *m = history->magnitudes;
    for (int b = 0; b < BANDS; b++) {
        const int from = coder->edges[b], to = coder->edges[b + 1];
        if (!steps[b]) {
            for (int k = from; k < imin(to, history->top); k++)
                m[k] = 3 * m[k] >> 3;
            continue;
        }
        for (; history->top < to; history->top++)
            m[history->top] = 0;
        const uint64_t scale = share * step_scale(coder->packet, steps[b]);
        for (int k = from; k < to; k++)
            m[k] = (3 * m[k] + scale * (uint64_t)abs(q[k])) >> 3;
    }
}

/* The state of the walk up the bands. */
typedef struct climb {
    int below[2];  /* whether the last two bands had steps; 2 for no such band */
    int last_step; /* in strides, or NO_STEP */
    int drift;     /* its change from coder->steps */
    int surprise;  /* its difference from the guess */
    int state;
    tine_trail trail;
    tine_band_walk walk;
} climb;

static bool code_active(tine_block_coder *coder, const climb *c, int band)
{
    tine_weights *w = &coder->model->weights.tables;
    const int channel = coder->channel;
    const tine_channel_past *past = &coder->past[channel];
    const int before = coder->block->start ? past->active[band] : 2;
    const int partner = channel ? coder->block->step[channel - 1][band] != 0 : 2;
    const int ahead = band + 1 < BANDS && past->active[band + 1];

    int history = 16;
    if (coder->steps[band] != NO_STEP) {
        const int from = coder->edges[band], to = imin(coder->edges[band + 1], past->history.top);
        uint64_t sum = 0;
        for (int k = from; k < to; k++)
            sum += past->history.magnitudes[k] >> 4;
        const uint64_t scale =
            step_scale(coder->packet,
                       coder->packet->step_base + coder->steps[band] * coder->packet->step_stride);
        history = half_octaves((uint32_t)lmin((int64_t)(sum / (scale >> 5)), UINT16_MAX), 15);
    }
    const tine_context context = {
        RATE,
        4,
        {&w->active_by_neighbours[c->below[0]][c->below[1]][before][partner][ahead],
         &w->active_by_band[channel > 0][band],
         &w->active_by_size[coder->block->size_index][c->below[0]],
         &w->active_by_history[history][c->below[0]]}};
    return code_bit(coder->model, &context, 0, coder->block->step[channel][band] != 0);
}

static int code_step(tine_block_coder *coder, climb *c, int band)
{
    tine_weights *w = &coder->model->weights.tables;
    const tine_packet *packet = coder->packet;
    const bool known = coder->steps[band] != NO_STEP, first = c->last_step == NO_STEP;
    const int guess = known ? coder->steps[band] + c->drift : first ? 0 : c->last_step;
    const int seen = !known ? 0 : 1 + coder->past[coder->channel].active[band];
    const tine_context context = {
        RATE,
        5,
        {w->band_step_by_case[coder->channel > 0][seen][first],
         w->band_step_by_change[centred(c->surprise, 3)],
         w->band_step_by_below[centred(first ? 0 : c->last_step - guess, 4)],
         w->band_step_by_run[octaves(coder->step_run / 2, 5)],
         w->band_step_by_width[octaves((uint32_t)band_width(coder, band) / 8, 7)]}};

    const int given = coder->block->step[coder->channel][band];
    c->surprise = tine_code_signed(coder->model, &context,
                                   (given - packet->step_base) / packet->step_stride - guess);
    const int step = guess + c->surprise, level = packet->step_base + step * packet->step_stride;
    if (!require(&coder->model->range, step >= 0 &&
                                           level < imin(packet->step_base + STEP_SPAN, LEVELS) &&
                                           (!coder->model->range.writing || level == given)))
        return 0;
    coder->step_run = c->surprise ? 0 : coder->step_run + 1;
    c->drift = known ? step - coder->steps[band] : c->drift;
    c->last_step = step;
    return level;
}

static void code_coefficients(tine_block_coder *coder, climb *c, int band, int level, int32_t *q)
{
    tine_model *model = coder->model;
    const bool trellis = coder->packet->trellis, writing = model->range.writing;
    tine_band_walk_start(&c->walk, coder, band, level);
    c->trail.owed = true;
    for (int k = coder->edges[band]; k < coder->edges[band + 1]; k++) {
        const tine_surround surround = band_walk_next(&c->walk);
        const tine_context context = coefficient_context(&model->weights.tables, &surround,
                                                         c->trail, trellis + (c->state & 1));
        const int32_t given = writing ? q[k] : 0;
        int magnitude = code_bit(model, &context, 0, given != 0);
        if (magnitude) {
            magnitude = tine_code_number_from(model, &context, 1, abs(given));
            magnitude = require(&model->range, magnitude <= MAX_COEFFICIENT) ? magnitude : 1;
            coder->zeros[band]--;
        }
        q[k] =
            magnitude && code_split(&model->range, EVEN_ODDS, given < 0) ? -magnitude : magnitude;
        c->trail = trail_after(c->trail, magnitude);
        c->state = trellis ? trellis_next(c->state, magnitude) : 0;
    }
}

void tine_code_residual(tine_block_coder *coder)
{
    tine_channel_past *past = &coder->past[coder->channel];
    int16_t *levels = coder->block->step[coder->channel];
    int32_t *q = coder->packet->coefficients + coder->channel * packet_frames(coder->header) +
                 coder->block->start;
    resample(coder, &past->history, block_size(coder->block->size_index));
    if (coder->chooser)
        coder->chooser->residual(coder->chooser->user, coder);

    const int last_step =
        (imin(STEP_SPAN, LEVELS - coder->packet->step_base) - 1) / coder->packet->step_stride;
    climb c = {.below = {2, 2}, .last_step = NO_STEP};
    for (int band = 0, first = 0; band < BANDS; band++) {
        if (band_width(coder, band) == 0) {
            require(&coder->model->range, levels[band] == 0);
            continue;
        }
        const int level = code_active(coder, &c, band) ? code_step(coder, &c, band) : 0;
        levels[band] = (int16_t)level;
        if (level) {
            code_coefficients(coder, &c, band, level, q);
        } else {
            c.trail = (tine_trail){0};
            c.walk = (tine_band_walk){0};
        }
        c.below[1] = c.below[0];
        c.below[0] = level != 0;

        /* The band stands for the empty ones below it too. Steps that go unused follow the drift.
         */
        for (; first <= band; first++) {
            past->active[first] = level != 0;
            if (level && first == band)
                coder->steps[first] = c.last_step;
            else if (coder->steps[first] != NO_STEP)
                coder->steps[first] = iclamp(coder->steps[first] + c.drift, 0, last_step);
        }
    }
    extend_history(coder, q);
}
