/* A figure of stacked panels over one time axis, drawn with Cairo. Lengths are in points of a
 * figure FIGURE_WIDTH wide, whatever size it is given. */
#ifndef TOOLS_ATOMS_PLOT_FIGURE_H
#define TOOLS_ATOMS_PLOT_FIGURE_H

#include <cairo.h>
#include <stdbool.h>
#include <tine/edit.h>
#include <tine/view.h>

enum { FIGURE_WIDTH = 640, FONT_SIZE = 9 };

/* The optional panels, as bits. */
enum {
    PANEL_SPECTROGRAM = 1,
    PANEL_MOLECULES = 2,
    PANEL_INTERFERENCE = 4,
    PANEL_DARK_ENERGY = 8,
    PANELS_ALL = 15
};

typedef struct figure_settings {
    tine_interval time_s, frequency_hz; /* finite, once they reach the figure */
    bool logarithmic;
    double range_db;
    double window_s; /* of the spectrogram */
    unsigned panels;
    const char *title; /* UTF-8, or NULL */
    double height;
    double cells_per_point;
} figure_settings;

/* What is drawn. */
typedef struct subject {
    tine_format format;
    int64_t frames;
    tine_atom *atoms;
    size_t count;
    /* The whole sound around the view, with every layer. */
    float *samples;
    float *rest; /* the same without the atoms, if there is a residual layer; or NULL */
    int64_t first_sample, sample_frames;
} subject;

/* The height at which every panel has its usual size. */
double figure_usual_height(const figure_settings *settings);

tine_status figure_draw(cairo_t *cairo, const subject *sound, const figure_settings *settings);

#endif
