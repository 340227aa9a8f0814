/* The search for atoms: peaks of windowed FFTs, at every octave of length. */
#ifndef TINE_ANALYSIS_SCAN_H
#define TINE_ANALYSIS_SCAN_H

#include "analysis/refine.h"

typedef struct tine_peak {
    float energy; /* weighted, that an atom with the window's shape would remove */
    int size;     /* of the window; 1 for a single frame */
    int centre;
    double frequency_rad;
} tine_peak;

/* The spread of a Hann window's energy, over its size. */
#define HANN_SPREAD 0.1414

typedef struct tine_scan tine_scan;

/* Windows of every power of two from `min_size` (16 at least) to `max_size`, `overlap` (2 or 4) to
 * their length; and single frames if `impulses`. NULL if memory runs out. */
tine_scan *tine_scan_new(int max_frames, int min_size, int max_size, int overlap, bool impulses,
                         tine_pool *pool);
void tine_scan_free(tine_scan *scan);

/* Leaves out the windows whose sizes are bits of `sizes`, for a dictionary with gaps in scale. */
void tine_scan_skip(tine_scan *scan, unsigned sizes);

/* Forgets what it knows of the residual. Between restarts, a window that was quiet when last seen
 * is not looked at again until the threshold comes down to it. */
void tine_scan_restart(tine_scan *scan);

/* The peaks of at least `threshold`, strongest first, without those that a stronger one overlaps.
 * They last until the next call. */
tine_status tine_scan_peaks(tine_scan *scan, const tine_scene *scene, double threshold,
                            const tine_peak **peaks, size_t *count);

/* The strongest energy seen in the windows as they were last looked at. */
double tine_scan_strongest(const tine_scan *scan);

#endif
