#include "tools/atoms/plot/axes.h"

#include <math.h>
#include <stdio.h>

enum { MAX_TICKS = 128, TICK_LENGTH = 3, TEXT_GAP = 3, X_SPACING = 50, Y_SPACING = 19 };
static const double FEWEST_STEPS = 5; /* rounding a step up may leave only two of them */
static const double RULE_WIDTH = 0.6;
static const double Y_NAME_OFFSET = 48, BAR_NAME_OFFSET = 36;

const colour INK = {0.1, 0.1, 0.12};
const colour BLUE = {0.0, 0.45, 0.7};
const colour RED = {0.8, 0.2, 0.15};

typedef struct ticks {
    int count;
    struct tick {
        double value;
        char label[40]; /* empty for a minor tick */
    } at[MAX_TICKS];
} ticks;

void use_colour(cairo_t *cairo, colour c, double opacity)
{
    cairo_set_source_rgba(cairo, c.red, c.green, c.blue, opacity);
}

static double share_of(const axis *a, double value)
{
    if (a->logarithmic)
        return log(fmax(value, a->low / 2) / a->low) / log(a->high / a->low);
    return (value - a->low) / (a->high - a->low);
}

/* Cairo's fixed-point coordinates overflow far from the page. */
static double near_page(double share)
{
    return fmin(fmax(share, -10), 10);
}

double panel_x(const panel *p, double x)
{
    return p->left + p->width * near_page(share_of(&p->x, x));
}

double panel_y(const panel *p, double y)
{
    return p->top + p->height * (1 - near_page(share_of(&p->y, y)));
}

void panel_clip(cairo_t *cairo, const panel *p)
{
    cairo_save(cairo);
    cairo_rectangle(cairo, p->left, p->top, p->width, p->height);
    cairo_clip(cairo);
}

double text_width(cairo_t *cairo, const char *text)
{
    cairo_text_extents_t extents;
    cairo_text_extents(cairo, text, &extents);
    return extents.x_advance;
}

void draw_text(cairo_t *cairo, const char *text, double x, double y, double anchor)
{
    cairo_text_extents_t digit;
    cairo_text_extents(cairo, "0", &digit);
    cairo_move_to(cairo, x - anchor * text_width(cairo, text), y + digit.height / 2);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}

static void draw_upright(cairo_t *cairo, const char *text, double x, double y)
{
    cairo_save(cairo);
    cairo_translate(cairo, x, y);
    cairo_rotate(cairo, -M_PI / 2);
    draw_text(cairo, text, 0, 0, 0.5);
    cairo_restore(cairo);
}

/* A negative count of decimals leaves the tick without a label. */
static void add_tick(ticks *t, double value, int decimals)
{
    if (t->count == MAX_TICKS)
        return;
    struct tick *tick = &t->at[t->count++];
    *tick = (struct tick){.value = value};
    if (decimals >= 0)
        snprintf(tick->label, sizeof tick->label, "%s%.*f", value < 0 ? "\u2212" : "", decimals,
                 fabs(value));
}

/* Labels at the smallest step of 1, 2 or 5 times a power of ten that gives no more than `most`. */
static void linear_ticks(const axis *a, double most, ticks *t)
{
    const double least_step = (a->high - a->low) / fmax(most, FEWEST_STEPS);
    const double decade = pow(10, floor(log10(least_step)));
    const int multiple = least_step <= decade       ? 1
                         : least_step <= 2 * decade ? 2
                         : least_step <= 5 * decade ? 5
                                                    : 10;
    const int parts = multiple == 5 ? 5 : 2;
    const double minor = multiple * decade / parts;
    const int decimals = (int)fmax(ceil(-log10(multiple * decade) - 1e-9), 0);
    const double first = ceil(a->low / minor - 1e-9);
    for (int i = 0; i < MAX_TICKS && first + i <= a->high / minor + 1e-9; i++)
        add_tick(t, (first + i) * minor, fmod(first + i, parts) == 0 ? decimals : -1);
}

static void log_ticks(const axis *a, double most, ticks *t)
{
    const bool roomy = 3 * log10(a->high / a->low) <= 1.3 * most;
    for (int power = (int)floor(log10(a->low)); power <= (int)floor(log10(a->high)); power++) {
        for (int digit = 1; digit < 10; digit++) {
            const double value = digit * pow(10, power);
            const bool labelled = digit == 1 || (roomy && (digit == 2 || digit == 5));
            if (value >= a->low && value <= a->high)
                add_tick(t, value, !labelled ? -1 : power < 0 ? -power : 0);
        }
    }
}

static void find_ticks(const axis *a, double most, ticks *t)
{
    t->count = 0;
    if (a->logarithmic && a->high > 8 * a->low)
        log_ticks(a, most, t);
    else
        linear_ticks(a, most, t);
}

static double length_of(const struct tick *tick)
{
    return tick->label[0] ? TICK_LENGTH : TICK_LENGTH / 2.0;
}

/* `side` is -1 for the left edge and 1 for the right. */
static void draw_y_axis(cairo_t *cairo, const panel *p, int side)
{
    use_colour(cairo, INK, 1);
    cairo_set_line_width(cairo, RULE_WIDTH);
    cairo_rectangle(cairo, p->left, p->top, p->width, p->height);
    cairo_stroke(cairo);
    const double edge = side < 0 ? p->left : p->left + p->width;
    ticks t;
    find_ticks(&p->y, p->height / Y_SPACING, &t);
    for (const struct tick *tick = t.at; tick < t.at + t.count; tick++) {
        const double y = panel_y(p, tick->value);
        cairo_move_to(cairo, edge, y);
        cairo_rel_line_to(cairo, side * length_of(tick), 0);
        cairo_stroke(cairo);
        draw_text(cairo, tick->label, edge + side * (TICK_LENGTH + TEXT_GAP), y, side < 0);
    }
}

void panel_frame(cairo_t *cairo, const panel *p, const char *y_name, const char *caption)
{
    draw_y_axis(cairo, p, -1);
    ticks t;
    find_ticks(&p->x, p->width / X_SPACING, &t);
    for (const struct tick *tick = t.at; tick < t.at + t.count; tick++) {
        cairo_move_to(cairo, panel_x(p, tick->value), p->top + p->height);
        cairo_rel_line_to(cairo, 0, length_of(tick));
    }
    cairo_stroke(cairo);
    draw_upright(cairo, y_name, p->left - Y_NAME_OFFSET, p->top + p->height / 2);
    draw_text(cairo, caption, p->left, p->top - FONT_SIZE / 2.0 - TEXT_GAP, 0);
}

void panel_label_x(cairo_t *cairo, const panel *p, const char *name)
{
    const double y = p->top + p->height + TICK_LENGTH + TEXT_GAP + FONT_SIZE / 2.0;
    ticks t;
    find_ticks(&p->x, p->width / X_SPACING, &t);
    use_colour(cairo, INK, 1);
    for (const struct tick *tick = t.at; tick < t.at + t.count; tick++)
        draw_text(cairo, tick->label, panel_x(p, tick->value), y, 0.5);
    draw_text(cairo, name, p->left + p->width / 2, y + FONT_SIZE + 2 * TEXT_GAP, 0.5);
}

void panel_frame_bar(cairo_t *cairo, const panel *p, const char *name)
{
    draw_y_axis(cairo, p, 1);
    draw_upright(cairo, name, p->left + p->width + BAR_NAME_OFFSET, p->top + p->height / 2);
}
