#include "encode/atom_layer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/events.h"
#include "base/array.h"
#include "base/tune.h"

enum { SYMMETRIC, FREE_ATTACK, HALF_WAY }; /* the entries of the dictionary */

/* The bits of the weakest atom that is worth its price. */
#define least_bits TUNE(leastbits, 25)

tine_status tine_atom_layer_init(tine_atom_layer *layer, tine_window *window)
{
    const int second = 1 << bit_length((uint64_t)window->header.format.rate_hz);
    tine_pursuit_settings settings = tine_pursuit_defaults(window->capacity);
    memcpy(layer->dictionary, settings.dictionary, 2 * sizeof *layer->dictionary);
    layer->dictionary[2] = (tine_envelope){TINE_REDS, 4, 0.5, 0.5, 0.5, 0, 2};
    settings.dictionary = layer->dictionary;
    /* Short atoms never beat the transform. */
    settings.min_window =
        imax(window->header.layers & TINE_LAYER_RESIDUAL ? second / (int)TUNE(hminwin, 8)
                                                         : second / (int)TUNE(minwin, 1024),
             16);
    settings.max_window = imin(2 * second, window->capacity / 4);
    settings.overlap = (int)TUNE(overlap, window->effort->overlap);
    settings.steps = (int)TUNE(steps, window->effort->steps);
    settings.tail_nepers = 8;
    settings.pool = window->pool;
    layer->window = window;
    layer->true_bits = 1;
    layer->onsets = malloc((size_t)window->capacity);
    const tine_status status = tine_pursuit_init(&layer->pursuit, &settings);
    return layer->onsets ? status : TINE_ERROR_MEMORY;
}

void tine_atom_layer_free(tine_atom_layer *layer)
{
    tine_pursuit_free(&layer->pursuit);
    free(layer->onsets);
}

static tine_status extract_events(tine_atom_layer *layer, double price)
{
    const tine_window *w = layer->window;
    const tine_event_settings settings = {
        .rate_hz = w->header.format.rate_hz,
        .bands = (int)TUNE(ebands, w->effort->event_bands),
        .envelope = FREE_ATTACK,
        .least = TUNE(eleast, 100) * price,
        .shortest = HANN_SPREAD * layer->pursuit.settings.min_window / 2,
    };
    const float *planes[TINE_MAX_CHANNELS];
    for (int c = 0; c < w->source.channels; c++)
        planes[c] = w->source.planes[c];
    tine_onset *onsets;
    size_t count;
    tine_status status =
        tine_onsets_detect(planes, w->source.channels, (size_t)w->source.frames, settings.rate_hz,
                           USUAL_ONSET_THRESHOLD, &onsets, &count);
    if (status != TINE_OK)
        return status;
    status = tine_events_extract(&layer->pursuit, &settings, onsets, count);
    if (getenv("V"))
        fprintf(stderr, "%zu onsets %zu modes\n", count, layer->pursuit.count);
    free(onsets);
    tine_pursuit_refit(&layer->pursuit, 0, settings.least / 4, false);
    if (!TUNE(efreeze, 0))
        for (size_t i = 0; i < layer->pursuit.count; i++)
            layer->pursuit.fits[i].atom.event = 0;
    return status;
}

tine_status tine_atom_layer_start(tine_atom_layer *layer, double price)
{
    tine_window *w = layer->window;
    /* The previous window has already coded what lies under its last slope. */
    const int first_free =
        w->header.layers & TINE_LAYER_RESIDUAL ? overlap_size(w->left_overlap) / 2 : 0;
    size_t first = 0;
    while (first < w->sound_count && w->sounds[first].end <= first_free)
        first++;
    if (first < w->sound_count)
        w->sounds[first].start = imax(w->sounds[first].start, first_free);

    /* An atom that outlives the window must die away within the format's reach. */
    for (size_t i = 0; i < COUNT_OF(layer->dictionary); i++) {
        const double order = layer->dictionary[i].order;
        layer->dictionary[i].min_damping = w->last ? order / 4 / imax(w->source.frames, 4)
                                                   : (9 + order) / (double)reach_frames(&w->header);
    }
    layer->chooser = (tine_atom_chooser){.header = &w->header,
                                         .onsets = layer->onsets,
                                         .frames = w->source.frames,
                                         .open_ended = !w->last};
    layer->pursuit.settle = tine_snap_atom;
    layer->pursuit.user = &layer->chooser;
    layer->refitted = 0;
    layer->idle_stages = 0;

    const tine_scene scene = {w->kernels, w->residual, w->mask, w->sounds + first,
                              w->sound_count - first};
    const tine_status status = tine_pursuit_start(&layer->pursuit, &scene, &layer->threshold);
    return status == TINE_OK && w->events && w->effort->event_bands > 0 && TUNE(events, 1)
               ? extract_events(layer, price)
               : status;
}

tine_status tine_atom_layer_descend(tine_atom_layer *layer, size_t limit)
{
    tine_pursuit *p = &layer->pursuit;
    const tine_effort *effort = layer->window->effort;
    const size_t before = p->count;
    layer->threshold = fmin(layer->threshold * pow(effort->stage_fall, 1 + layer->idle_stages),
                            tine_scan_strongest(p->scan));
    const tine_status status = tine_pursuit_grow(p, layer->threshold, limit);
    layer->idle_stages = p->count == before && before < limit ? layer->idle_stages + 1 : 0;
    return status;
}

void tine_atom_layer_revise(tine_atom_layer *layer)
{
    tine_pursuit *p = &layer->pursuit;
    const tine_effort *effort = layer->window->effort;

    if ((double)p->count > TUNE(refit, effort->refit_growth) * (double)layer->refitted) {
        tine_pursuit_refit(p, 0, layer->threshold * TUNE(dropat, 0.5), true);
        layer->refitted = p->count;
    }
}

static void note_onsets(tine_atom_layer *layer)
{
    const tine_pursuit *p = &layer->pursuit;
    size_t distinct = 1;
    memset(layer->onsets, 0, (size_t)layer->chooser.frames);
    for (const tine_fit *fit = p->fits; fit < p->fits + p->count; fit++) {
        if (fit->bits <= 0 && !fit->atom.event) {
            distinct++;
            continue;
        }
        uint8_t *count = &layer->onsets[(int)fit->atom.onset_samples];
        distinct += *count == 0;
        *count += *count < UINT8_MAX;
    }
    layer->chooser.mean_gap = (double)layer->chooser.frames / (double)distinct;
}

void tine_atom_layer_quantise(tine_atom_layer *layer, double price, double clutter_share)
{
    layer->chooser.price = price;
    layer->chooser.clutter_share = clutter_share;
    layer->pursuit.settle = tine_choose_atom;
    note_onsets(layer);
    tine_pursuit_refit(&layer->pursuit, 0, 0, false);
}

static bool is_coded(const tine_atom_layer *layer, const tine_fit *fit)
{
    return fit->atom.onset_samples < layer->window->coded_frames;
}

/* The most atoms that a window may hold. */
static size_t room(const tine_atom_layer *layer)
{
    return (size_t)(layer->chooser.frames >> layer->window->header.packet_log2) * MAX_LIVE_ATOMS +
           MAX_LIVE_ATOMS;
}

/* The bytes or the error that the present atoms would come to at a price. `error` is today's. */
static double forecast(const tine_atom_layer *layer, tine_aim_kind kind, double error, double price)
{
    enum { PAGE_BYTES = 32 };
    const tine_pursuit *p = &layer->pursuit;
    const int channels = p->scene.residual.channels;
    double bits = 0;
    for (const tine_fit *fit = p->fits; fit < p->fits + p->count; fit++) {
        if (!is_coded(layer, fit))
            continue;
        const double loss = tine_atom_quantising_error(price, channels);
        const double had =
            fit->bits > 0 ? tine_atom_quantising_error(layer->chooser.price, channels) : 0;
        const double cost = tine_atom_bits_guess(fit->removed, price, channels);
        const bool kept = fit->removed + had - loss > price * cost;
        bits += kept ? cost : 0;
        error += kept ? loss - had : fit->removed;
    }
    return kind == AIM_BYTES
               ? layer->true_bits * bits / 8 + PAGE_BYTES * layer->window->packet_count
               : error;
}

static double present_error(const tine_atom_layer *layer, const tine_aim *aim)
{
    return aim->kind == AIM_ERROR ? tine_window_energy(layer->window, &layer->window->residual) : 0;
}

/* Whether a price is low enough to use up the bytes, or to bring the error down. */
static bool reaches(const tine_atom_layer *layer, const tine_aim *aim, double error, double price)
{
    if (aim->kind == AIM_PRICE || price <= aim->lowest_price)
        return price <= fmax(aim->kind == AIM_PRICE ? aim->price : 0, aim->lowest_price);
    const double amount = forecast(layer, aim->kind, error, price);
    return aim->kind == AIM_BYTES ? amount >= aim->amount : amount <= aim->amount;
}

/* The highest price, from `floor` up, that reaches the aim; `floor` if none does. */
static double solve_price(const tine_atom_layer *layer, const tine_aim *aim, double floor)
{
    enum { HALVINGS = 12 };
    if (aim->kind == AIM_PRICE)
        return aim->price;
    const double error = present_error(layer, aim);
    double low = fmax(floor, aim->lowest_price), high = 64 * low;
    for (int i = 0; i < HALVINGS; i++) {
        const double price = sqrt(low * high);
        *(reaches(layer, aim, error, price) ? &low : &high) = price;
    }
    return low;
}

/* A limit on the atoms that keeps a stage from running far past the budget. */
static size_t affordable(const tine_atom_layer *layer, const tine_aim *aim, double price)
{
    if (aim->kind != AIM_BYTES)
        return room(layer);
    const double bytes = fmax(1.1 * aim->amount - forecast(layer, AIM_BYTES, 0, price), 0);
    const double count =
        (double)layer->pursuit.count + 8 +
        bytes * 8 / least_bits * layer->chooser.frames / layer->window->coded_frames;
    return (size_t)fmin(count, (double)room(layer));
}

tine_status tine_atom_layer_approach(tine_atom_layer *layer, const tine_aim *aim, double *price)
{
    tine_status status = TINE_OK;
    while (status == TINE_OK && layer->pursuit.count < room(layer) &&
           !reaches(layer, aim, present_error(layer, aim), layer->threshold / least_bits)) {
        status = tine_atom_layer_descend(layer,
                                         affordable(layer, aim, layer->threshold / least_bits / 2));
        tine_atom_layer_revise(layer);
    }
    *price = solve_price(layer, aim, layer->threshold / least_bits);
    return status;
}

/* Gives the packets the atoms that remove at least `worth` for each bit, as far as they fit. */
static tine_status distribute(tine_atom_layer *layer, double worth)
{
    tine_window *w = layer->window;
    const tine_pursuit *p = &layer->pursuit;
    for (int i = 0; i < w->packet_count; i++)
        w->packets[i].atom_count = 0;
    for (const tine_fit *fit = p->fits; fit < p->fits + p->count; fit++) {
        if (!is_coded(layer, fit) || fit->removed < worth * fit->bits)
            continue;
        const int index = (int)fit->atom.onset_samples >> w->header.packet_log2;
        tine_packet *packet = &w->packets[index];
        if (tine_packet_reserve(packet, packet->atom_count + 1, 0) != TINE_OK)
            return TINE_ERROR_MEMORY;
        if (packet->atom_count < MAX_LIVE_ATOMS)
            packet->atom_count +=
                tine_atom_quantise(&w->header, &fit->atom, index << w->header.packet_log2,
                                   &packet->atoms[packet->atom_count]);
    }
    for (int i = 0; i < w->packet_count; i++)
        tine_packet_sort_atoms(&w->packets[i]);
    return TINE_OK;
}

static tine_status measure_bytes(tine_atom_layer *layer, double worth, double *bytes)
{
    tine_status status = distribute(layer, worth);
    for (int i = 0; status == TINE_OK && i < layer->window->packet_count; i++) {
        layer->window->packets[i].block_count = 0;
        status = tine_window_write(layer->window, i);
    }
    *bytes = tine_window_bytes(layer->window);
    return status;
}

static void drop_below(tine_atom_layer *layer, double worth)
{
    tine_pursuit *p = &layer->pursuit;
    for (tine_fit *fit = p->fits; fit < p->fits + p->count; fit++)
        if (fit->removed < worth * fit->bits)
            fit->removed = -1;
    tine_pursuit_drop_marked(p);
}

void tine_atom_layer_clear(tine_atom_layer *layer)
{
    drop_below(layer, INFINITY);
}

/* Drops the atoms that give least for their bits, until the rest just fit. */
static tine_status prune_to_bytes(tine_atom_layer *layer, const tine_aim *aim, double price)
{
    enum { TRIES = 24 };
    double low = price / 2, high = INFINITY, bytes;
    tine_status status = measure_bytes(layer, 0, &bytes);
    if (bytes <= aim->amount)
        return status;
    for (int i = 0; i < TRIES && status == TINE_OK; i++) {
        const double worth = isinf(high) ? low * (2 << i) : sqrt(low * high);
        status = measure_bytes(layer, worth, &bytes);
        *(bytes > aim->amount ? &low : &high) = worth;
        if (bytes <= aim->amount && bytes >= aim->amount * (1 - aim->tolerance / 2))
            break;
    }
    drop_below(layer, high);
    return status;
}

/* The same for the error. Atoms overlap, so it checks what dropping them really did. */
static void prune_to_error(tine_atom_layer *layer, const tine_aim *aim, double price)
{
    enum { HALVINGS = 14 };
    const tine_pursuit *p = &layer->pursuit;
    const double spare = (aim->amount - present_error(layer, aim)) * 0.7;
    double low = price / 4, high = 16 * price;
    for (int i = 0; i < HALVINGS; i++) {
        const double worth = sqrt(low * high);
        double lost = 0;
        for (const tine_fit *fit = p->fits; fit < p->fits + p->count; fit++)
            lost += fit->removed < worth * fit->bits ? fit->removed : 0;
        *(lost > spare ? &high : &low) = worth;
    }
    drop_below(layer, low);
}

static tine_status top_up(tine_atom_layer *layer, double price, size_t limit)
{
    layer->chooser.price = price;
    note_onsets(layer);
    return tine_pursuit_grow(&layer->pursuit, price * least_bits, limit);
}

static tine_status calibrate(tine_atom_layer *layer, double price, double *bytes)
{
    const tine_status status = measure_bytes(layer, 0, bytes);
    const double expected = forecast(layer, AIM_BYTES, 0, price);
    layer->true_bits = clamp(layer->true_bits * *bytes / expected, 0.5, 2);
    if (getenv("V"))
        fprintf(stderr, "atoms %zu price %.3g bytes %.0f true %.3f\n", layer->pursuit.count, price,
                *bytes, layer->true_bits);
    return status;
}

/* Adds atoms, at ever lower prices, while the aim is out of reach. */
static tine_status make_up(tine_atom_layer *layer, const tine_aim *aim, double *price)
{
    enum { TRIES = 60 };
    tine_status status = TINE_OK;
    double fall = 0.93, bytes = 0;
    for (int i = 0; i < TRIES && status == TINE_OK && *price > aim->lowest_price &&
                    layer->pursuit.count < room(layer);
         i++) {
        size_t limit = layer->pursuit.count + layer->pursuit.count / 64 * ((size_t)i + 1) + 1;
        if (aim->kind == AIM_BYTES) {
            status = measure_bytes(layer, 0, &bytes);
            if (status != TINE_OK || bytes >= aim->amount * (1 - aim->tolerance))
                break;
            limit = layer->pursuit.count + 1 +
                    (size_t)((aim->amount - bytes) * 8 / least_bits * layer->chooser.frames /
                             layer->window->coded_frames);
        } else if (present_error(layer, aim) <= aim->amount) {
            break;
        }
        const size_t before = layer->pursuit.count;
        status = top_up(layer, *price, limit);
        if (layer->pursuit.count < limit) {
            *price *= fall;
            fall *= layer->pursuit.count == before ? fall : 0.95;
        }
    }
    return status;
}

tine_status tine_atom_layer_land(tine_atom_layer *layer, const tine_aim *aim, double *price)
{
    const int passes = (int)TUNE(passes, layer->window->effort->passes);
    tine_status status = TINE_OK;
    double bytes;

    for (int pass = 0; pass < passes && status == TINE_OK; pass++) {
        if (pass > 0)
            *price = solve_price(layer, aim, *price * TUNE(pricefloor, 0.85));
        tine_atom_layer_quantise(layer, *price, 0);
        status = top_up(layer, *price, affordable(layer, aim, *price));
        if (status == TINE_OK && aim->kind == AIM_BYTES)
            status = calibrate(layer, *price, &bytes);
    }
    if (status == TINE_OK && aim->kind == AIM_ERROR)
        prune_to_error(layer, aim, *price);
    if (status == TINE_OK && aim->kind != AIM_PRICE)
        status = make_up(layer, aim, price);
    if (status == TINE_OK && aim->kind == AIM_BYTES)
        status = prune_to_bytes(layer, aim, *price);
    return status;
}

/* Adds the packets' atoms to those that sound, as the decoder will; false if that breaks a limit.
 */
static bool sound_atoms(tine_window *w)
{
    const int length = packet_frames(&w->header);
    for (int i = 0; i < w->packet_count; i++) {
        const int64_t origin = w->origin + (int64_t)i * length;
        for (size_t k = 0; k < w->packets[i].atom_count; k++) {
            tine_atom atom;
            tine_atom_dequantise(&w->header, &w->packets[i].atoms[k], origin, &atom);
            if (!tine_bank_add(&w->sounding, &atom))
                return false;
        }
        for (int k = 0; k < w->packets[i].silence_count; k++)
            tine_bank_damp(&w->sounding, (double)(origin + w->packets[i].silences[k].start));
        if (!tine_bank_within_limits(&w->sounding, origin, length))
            return false;
    }
    /* They must fit the next packet too, even if it adds none. */
    return w->last || tine_bank_within_limits(&w->sounding, w->origin + w->coded_frames, length);
}

/* Drops the atoms that remove less than `worth` for each tenth of a packet that they sound. */
static void drop_longest(tine_atom_layer *layer, double worth)
{
    const double frames = packet_frames(&layer->window->header) / 10.0;
    tine_pursuit *p = &layer->pursuit;
    for (tine_fit *fit = p->fits; fit < p->fits + p->count; fit++)
        if (fit->removed < worth * (1 + fit->atom.length_samples / frames))
            fit->removed = -1;
    tine_pursuit_drop_marked(p);
}

tine_status tine_atom_layer_finish(tine_atom_layer *layer)
{
    tine_window *w = layer->window;
    tine_pursuit *p = &layer->pursuit;
    for (tine_fit *fit = p->fits; fit < p->fits + p->count; fit++)
        if (!is_coded(layer, fit))
            fit->removed = -1;
    tine_pursuit_drop_marked(p);

    const size_t earlier = w->sounding.count;
    for (double worth = layer->chooser.price / 8;; drop_longest(layer, worth *= 1.2)) {
        const tine_status status = distribute(layer, 0);
        w->sounding.count = earlier;
        if (status != TINE_OK || sound_atoms(w) || p->count == 0)
            return status;
    }
}
