/* Each atom is a tile, and a molecule's outline is the edge of its tiles' union. */
#include "tools/atoms/plot/outlines.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_TONAL = 12, MOST_TRANSIENT = 8, MOST_SHOWN = MOST_TONAL + MOST_TRANSIENT };
static const double TILE_DB = 30; /* tiles cover what is within this of their molecule's peak */
static const double TILE_CYCLES = 1.5; /* its half height, times its duration */
static const double LEAST_HALF_SIZE = 1.6, OUTLINE_WIDTH = 0.7;

typedef struct box {
    double left, top, right, bottom;
} box;

typedef struct shown_molecule {
    int32_t number;
    bool tonal;
} shown_molecule;

static bool boxes_meet(box a, box b)
{
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

static box panel_box(const panel *p)
{
    return (box){p->left, p->top, p->left + p->width, p->top + p->height};
}

static double peak_db(const tine_atom *atom, int channels)
{
    double power = 0;
    for (const tine_gain *gain = atom->gain; gain < atom->gain + channels; gain++)
        power += pow(hypotf(gain->re, gain->im), 2);
    const double peak = fmin(tine_atom_peak_samples(atom), nextafter(atom->length_samples, 0));
    return 10 * log10(power) + 20 * log10(tine_atom_envelope(atom, peak));
}

/* From half-way up the attack until the atom has fallen by `depth_db`. */
static box tile_of(const panel *p, const tine_atom *atom, double rate_hz, double depth_db)
{
    const double start_s = (atom->onset_samples + tine_atom_peak_samples(atom) / 2) / rate_hz;
    const double end_s = (atom->onset_samples + tine_atom_decay_samples(atom, depth_db)) / rate_hz;
    const double frequency_hz = atom->frequency_rad / (2 * M_PI) * rate_hz;
    const double half_hz = TILE_CYCLES * rate_hz / tine_atom_decay_samples(atom, TILE_DB);
    const double y = panel_y(p, frequency_hz);
    const double left = panel_x(p, start_s);
    return (box){left - LEAST_HALF_SIZE / 2,
                 fmin(panel_y(p, frequency_hz + half_hz), y - LEAST_HALF_SIZE),
                 fmax(panel_x(p, end_s), left + LEAST_HALF_SIZE),
                 fmax(panel_y(p, frequency_hz - half_hz), y + LEAST_HALF_SIZE)};
}

/* Molecules are numbered from the strongest. `kinds` has room for every number. */
static int choose_molecules(const panel *p, const subject *sound, const int32_t *molecules,
                            unsigned char *kinds, shown_molecule *shown)
{
    for (size_t i = 0; i < sound->count; i++) {
        const tine_atom *atom = &sound->atoms[i];
        if (!kinds[molecules[i]] &&
            boxes_meet(tile_of(p, atom, sound->format.rate_hz, TILE_DB), panel_box(p)))
            kinds[molecules[i]] =
                tine_atom_is_tonal(atom, sound->format.rate_hz) ? TINE_TONAL : TINE_TRANSIENT;
    }
    int room[] = {[TINE_TONAL] = MOST_TONAL, [TINE_TRANSIENT] = MOST_TRANSIENT};
    int count = 0;
    for (size_t number = 1; number <= sound->count; number++) {
        if (room[kinds[number]] > 0) {
            room[kinds[number]]--;
            shown[count++] = (shown_molecule){(int32_t)number, kinds[number] == TINE_TONAL};
        }
    }
    return count;
}

/* The union of rectangles, as Cairo's regions compute it, in tenths of a point. */
enum { REGION_UNITS = 10 };

static void add_tile(cairo_region_t *region, box tile, double margin)
{
    const int left = (int)lround((tile.left - margin) * REGION_UNITS);
    const int top = (int)lround((tile.top - margin) * REGION_UNITS);
    cairo_region_union_rectangle(
        region, &(cairo_rectangle_int_t){left, top,
                                         (int)lround((tile.right + margin) * REGION_UNITS) - left,
                                         (int)lround((tile.bottom + margin) * REGION_UNITS) - top});
}

static void fill_region(cairo_t *cairo, const cairo_region_t *region)
{
    for (int i = 0; i < cairo_region_num_rectangles(region); i++) {
        cairo_rectangle_int_t r;
        cairo_region_get_rectangle(region, i, &r);
        cairo_rectangle(cairo, (double)r.x / REGION_UNITS, (double)r.y / REGION_UNITS,
                        (double)r.width / REGION_UNITS, (double)r.height / REGION_UNITS);
    }
    cairo_fill(cairo);
}

/* Returns the bounds of a partial, or of the top of a strike. */
static box draw_outline(cairo_t *cairo, const panel *p, const subject *sound,
                        const int32_t *molecules, shown_molecule molecule)
{
    cairo_region_t *inside = cairo_region_create();
    cairo_region_t *edge = cairo_region_create();
    const int channels = sound->format.channels;
    double floor_db = -INFINITY;
    for (size_t i = 0; i < sound->count; i++)
        if (molecules[i] == molecule.number)
            floor_db = fmax(floor_db, peak_db(&sound->atoms[i], channels) - TILE_DB);
    for (size_t i = 0; i < sound->count; i++) {
        const double depth_db =
            molecules[i] == molecule.number ? peak_db(&sound->atoms[i], channels) - floor_db : 0;
        if (!(depth_db > 0))
            continue;
        const box tile = tile_of(p, &sound->atoms[i], sound->format.rate_hz, depth_db);
        if (boxes_meet(tile, panel_box(p))) {
            add_tile(inside, tile, 0);
            add_tile(edge, tile, OUTLINE_WIDTH);
        }
    }
    cairo_rectangle_int_t r;
    cairo_region_get_extents(edge, &r);
    if (!molecule.tonal && !cairo_region_is_empty(edge))
        cairo_region_get_rectangle(edge, 0, &r);
    cairo_region_subtract(edge, inside);
    use_colour(cairo, molecule.tonal ? BLUE : RED, 0.12);
    fill_region(cairo, inside);
    use_colour(cairo, molecule.tonal ? BLUE : RED, 1);
    fill_region(cairo, edge);
    cairo_region_destroy(inside);
    cairo_region_destroy(edge);
    return (box){(double)r.x / REGION_UNITS, (double)r.y / REGION_UNITS,
                 (double)(r.x + r.width) / REGION_UNITS, (double)(r.y + r.height) / REGION_UNITS};
}

/* At the end of a partial or the top of a strike, moved left past the `count` labels so far. */
static box draw_number(cairo_t *cairo, const panel *p, shown_molecule molecule, box bounds,
                       const box *labels, int count)
{
    static const double HALF_HEIGHT = FONT_SIZE * 0.45;
    char text[16];
    snprintf(text, sizeof text, "%d", (int)molecule.number);
    const double width = text_width(cairo, text) + 2;
    const double wanted_y =
        molecule.tonal ? (bounds.top + bounds.bottom) / 2 : bounds.top + HALF_HEIGHT;
    const double y = fmin(fmax(wanted_y, p->top + HALF_HEIGHT), p->top + p->height - HALF_HEIGHT);
    const double x = fmin(bounds.right + 1, p->left + p->width - width);
    box label = {x, y - HALF_HEIGHT, x + width, y + HALF_HEIGHT};
    for (int i = 0; i < count; i++) {
        if (boxes_meet(label, labels[i])) {
            label.right = labels[i].left - 1;
            label.left = label.right - width;
            i = -1;
        }
    }
    cairo_rectangle(cairo, label.left, label.top, width, 2 * HALF_HEIGHT);
    cairo_set_source_rgba(cairo, 1, 1, 1, 0.85);
    cairo_fill(cairo);
    use_colour(cairo, molecule.tonal ? BLUE : RED, 1);
    draw_text(cairo, text, label.left + 1, y, 0);
    return label;
}

tine_status draw_molecules(cairo_t *cairo, const panel *p, const subject *sound)
{
    int32_t *molecules = calloc(sound->count + 1, sizeof *molecules);
    unsigned char *kinds = calloc(sound->count + 1, sizeof *kinds);
    const tine_status status = molecules && kinds ? tine_atoms_molecules(sound->atoms, sound->count,
                                                                         sound->format, molecules)
                                                  : TINE_ERROR_MEMORY;
    if (status == TINE_OK) {
        shown_molecule shown[MOST_SHOWN];
        box boxes[MOST_SHOWN];
        const int count = choose_molecules(p, sound, molecules, kinds, shown);
        panel_clip(cairo, p);
        for (int i = count - 1; i >= 0; i--)
            boxes[i] = draw_outline(cairo, p, sound, molecules, shown[i]);
        cairo_set_font_size(cairo, FONT_SIZE * 0.8);
        for (int i = 0; i < count; i++)
            if (boxes[i].right > boxes[i].left)
                boxes[i] = draw_number(cairo, p, shown[i], boxes[i], boxes, i);
        cairo_restore(cairo);
    }
    free(molecules);
    free(kinds);
    return status;
}
