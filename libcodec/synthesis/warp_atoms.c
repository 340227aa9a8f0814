#include "synthesis/warp_atoms.h"

#include <stdlib.h>

#include "base/maths.h"
#include "synthesis/anchors.h"
#include "synthesis/ranking.h"
#include "synthesis/strikes.h"

struct tine_atom_warp {
    tine_header header;
    double ratio;
    int64_t epoch;
    tine_timeline timeline;
    tine_strike_finder finder;
    tine_footprint *footprints; /* of the batch */
    tine_rank *order;
    tine_anchors *anchors;
};

tine_atom_warp *tine_atom_warp_new(const tine_header *header, double ratio, double stretch,
                                   size_t capacity)
{
    tine_atom_warp *warp = calloc(1, sizeof *warp);
    if (!warp)
        return NULL;
    warp->header = *header;
    warp->ratio = ratio;
    warp->footprints = calloc(capacity + 1, sizeof *warp->footprints);
    warp->order = calloc(capacity + 1, sizeof *warp->order);
    warp->anchors = tine_anchors_new();
    if (!warp->footprints || !warp->order || !warp->anchors) {
        tine_atom_warp_free(warp);
        return NULL;
    }
    tine_timeline_init(&warp->timeline, stretch, header->format.rate_hz);
    tine_atom_warp_reset(warp);
    return warp;
}

void tine_atom_warp_free(tine_atom_warp *warp)
{
    if (!warp)
        return;
    free(warp->footprints);
    free(warp->order);
    free(warp->anchors);
    free(warp);
}

void tine_atom_warp_reset(tine_atom_warp *warp)
{
    warp->epoch = -1;
    warp->timeline.strike_count = 0;
}

const tine_timeline *tine_atom_warp_timeline(const tine_atom_warp *warp)
{
    return &warp->timeline;
}

/* No strike may reach into the next epoch. */
static void find_strikes(tine_atom_warp *warp, const tine_atom *atoms, size_t count)
{
    const int64_t epoch_end = (warp->epoch + 1) * WARP_EPOCH_PACKETS * packet_frames(&warp->header);
    const double latest = (double)epoch_end - tine_timeline_reach(&warp->timeline);
    for (size_t i = 0; i < count; i++) {
        const double power =
            tine_strike_finder_next(&warp->finder, atoms + i, warp->footprints + i, count - i);
        if (power > 0 && atoms[i].onset_samples <= latest)
            tine_timeline_add_strike(&warp->timeline, atoms[i].onset_samples, power);
    }
}

/* Gives the envelope the shift and the scale that the timeline gives the atom's body, and returns
 * that scale. A sharp atom of a strike keeps its attack. */
static double move_envelope(const tine_timeline *timeline, const tine_footprint *footprint,
                            tine_atom *atom)
{
    const double onset = atom->onset_samples;
    atom->onset_samples = tine_timeline_map(timeline, onset);
    if (timeline->stretch == 1 || atom->family == TINE_DIRAC)
        return 1;
    const double body = 2 * footprint->spread_samples;
    const double start = tine_timeline_map(timeline, footprint->start_samples);
    const double scale =
        fmin((tine_timeline_map(timeline, footprint->start_samples + body) - start) / body,
             2 * timeline->stretch);
    atom->damping /= scale;
    atom->length_samples *= scale;
    if (footprint_is_sharp(footprint) && tine_timeline_holds(timeline, onset))
        return scale;
    atom->attack /= scale;
    atom->onset_samples =
        fmax(atom->onset_samples, start - scale * (footprint->start_samples - onset));
    return scale;
}

/* The carrier is transposed. The detuning from it belongs to the envelope, and is stretched. */
static void move_atom(tine_atom_warp *warp, const tine_footprint *footprint, tine_atom *atom)
{
    const double phase_before =
        atom->frequency_rad * (footprint->start_samples - atom->onset_samples);
    const double scale = move_envelope(&warp->timeline, footprint, atom);
    if (atom->family == TINE_DIRAC || !(footprint->energy > 0))
        return;
    const double carrier_rad = tine_anchors_find_carrier(warp->anchors, footprint);
    const double moved_rad = warp->ratio * carrier_rad;
    atom->frequency_rad =
        moved_rad > M_PI ? moved_rad
                         : clamp(moved_rad + (atom->frequency_rad - carrier_rad) / scale, 0, M_PI);
    const double start = tine_atom_footprint(atom, 1).start_samples;
    const double drift = atom->frequency_rad * (start - atom->onset_samples) - phase_before;
    const double complex turn =
        tine_anchors_settle(warp->anchors, start, atom->frequency_rad, drift);
    tine_atom_scale_gains(atom, creal(turn), cimag(turn));
}

/* The weak follow the strong. An attack counts for more, so that its waveform tends to stay. */
static void rank_atoms(tine_atom_warp *warp, size_t count)
{
    static const double ATTACK_WEIGHT = 10;
    for (size_t i = 0; i < count; i++) {
        const tine_footprint *atom = &warp->footprints[i];
        const bool in_attack = tine_timeline_holds(&warp->timeline, atom->start_samples);
        warp->order[i] = (tine_rank){-atom->energy * (in_attack ? ATTACK_WEIGHT : 1), i};
    }
    tine_ranks_sort(warp->order, count);
}

void tine_atom_warp_apply(tine_atom_warp *warp, int64_t index, tine_atom *atoms, size_t count)
{
    const bool new_epoch = index / WARP_EPOCH_PACKETS != warp->epoch;
    if (new_epoch) {
        warp->epoch = index / WARP_EPOCH_PACKETS;
        tine_strike_finder_init(&warp->finder, warp->header.format.rate_hz);
    }
    tine_anchors_advance(warp->anchors, (double)(index * packet_frames(&warp->header)), new_epoch);
    for (size_t i = 0; i < count; i++)
        warp->footprints[i] = tine_atom_footprint(&atoms[i], warp->header.format.channels);
    if (warp->timeline.stretch > 1) /* squeezing only sharpens an attack */
        find_strikes(warp, atoms, count);
    rank_atoms(warp, count);
    for (size_t i = 0; i < count; i++)
        move_atom(warp, &warp->footprints[warp->order[i].index], &atoms[warp->order[i].index]);
}
