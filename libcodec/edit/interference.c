/* Interference and dark energy: what atoms lose or gain by being added (Sturm et al., 3.2). Both
 * play each atom alone beside the sum of all, one stretch of the sound at a time. */
#include <stdlib.h>
#include <string.h>

#include <tine/view.h>

#include "base/maths.h"
#include "edit/grid.h"
#include "edit/planes.h"

enum { STRETCH_FRAMES = 1 << 16 };
static const double TAIL_DB = 60; /* an atom is followed until it has fallen this far */

typedef struct solos {
    const tine_atom *atoms;
    size_t count;
    double *ends; /* the frame at which each atom has died away */
    tine_planes sum, solo;
    int64_t start, end; /* the frames that `sum` holds */
} solos;

static tine_status solos_init(solos *s, const tine_atom *atoms, size_t count, int channels)
{
    *s = (solos){.atoms = atoms, .count = count, .ends = calloc(count + 1, sizeof(double))};
    if (!s->ends)
        return TINE_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++)
        s->ends[i] = atoms[i].onset_samples + tine_atom_decay_samples(&atoms[i], TAIL_DB);
    const tine_status status = tine_planes_init(&s->sum, channels, STRETCH_FRAMES);
    return status ? status : tine_planes_init(&s->solo, channels, STRETCH_FRAMES);
}

static void solos_free(solos *s)
{
    free(s->ends);
    tine_planes_free(&s->sum);
    tine_planes_free(&s->solo);
}

static tine_status play_sum(solos *s, int64_t start, int64_t limit)
{
    s->start = start;
    s->end = lmin(start + STRETCH_FRAMES, limit);
    return tine_planes_render(&s->sum, s->atoms, s->count, start, (size_t)(s->end - start));
}

/* Plays one atom over the frames of the sum in which it sounds. Returns their number. */
static size_t play_solo(solos *s, size_t index, int64_t *first)
{
    const double from = fmax(s->atoms[index].onset_samples, (double)s->start);
    const double to = fmin(s->ends[index] + 1, (double)s->end);
    if (!(from < to))
        return 0;
    *first = (int64_t)floor(from);
    const size_t frames = (size_t)((int64_t)floor(to) - *first);
    /* This cannot fail where the sum did not. */
    (void)tine_planes_render(&s->solo, &s->atoms[index], 1, *first, frames);
    return frames;
}

tine_status tine_atoms_interference(const tine_atom *atoms, size_t count, int channels,
                                    int64_t frames, double *interference)
{
    for (size_t i = 0; i < count; i++)
        interference[i] = 0;
    solos s;
    tine_status status = solos_init(&s, atoms, count, channels);
    for (int64_t start = 0; !status && start < frames; start += STRETCH_FRAMES) {
        status = play_sum(&s, start, frames);
        for (size_t i = 0; !status && i < count; i++) {
            int64_t first = start;
            const size_t length = play_solo(&s, i, &first);
            if (length)
                interference[i] +=
                    tine_planes_dot(&s.solo, 0, &s.sum, (size_t)(first - start), length) -
                    tine_planes_dot(&s.solo, 0, &s.solo, 0, length);
        }
    }
    solos_free(&s);
    return status;
}

/* Adds the energy of frames, the first of which is frame `first`, to the columns they fall in. */
static void add_energy(const tine_planes *planes, int64_t first, size_t frames,
                       const tine_grid *grid, double *columns)
{
    const double width = grid_column_samples(grid);
    for (size_t done = 0; done < frames;) {
        const double frame = (double)first + (double)done;
        const int column = (int)clamp((frame - grid->start_samples) / width, 0, grid->columns - 1);
        const double left = ceil(grid->start_samples + (column + 1) * width - frame);
        const size_t length = (size_t)clamp(left, 1, (double)(frames - done));
        columns[column] += tine_planes_dot(planes, done, planes, done, length);
        done += length;
    }
}

tine_status tine_atoms_dark_energy(const tine_atom *atoms, size_t count, int channels,
                                   const tine_grid *grid, double *together, double *apart)
{
    if (!tine_grid_valid(grid))
        return TINE_ERROR_ARGUMENT;
    memset(together, 0, (size_t)grid->columns * sizeof *together);
    memset(apart, 0, (size_t)grid->columns * sizeof *apart);
    const int64_t end = (int64_t)ceil(grid->end_samples);
    solos s;
    tine_status status = solos_init(&s, atoms, count, channels);
    for (int64_t start = (int64_t)ceil(grid->start_samples); !status && start < end;
         start += STRETCH_FRAMES) {
        status = play_sum(&s, start, end);
        add_energy(&s.sum, start, (size_t)(s.end - start), grid, together);
        for (size_t i = 0; !status && i < count; i++) {
            int64_t first = start;
            const size_t length = play_solo(&s, i, &first);
            add_energy(&s.solo, first, length, grid, apart);
        }
    }
    solos_free(&s);
    return status;
}
