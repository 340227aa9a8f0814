/* The transient detector of Boyer and Abed-Meraim (PDDS, section III-B), run in octave bands so
 * that it hears a note over those that still ring, and refined to the sample. */
#ifndef TINE_ANALYSIS_ONSET_H
#define TINE_ANALYSIS_ONSET_H

#include <tine/base.h>

/* Steady noise and tones stay below this strength. */
#define USUAL_ONSET_THRESHOLD 0.8f

typedef struct tine_onset {
    size_t frame;
    float strength; /* the rise in log power beyond chance, summed over the bands */
} tine_onset;

/* Lists in order the onsets that are stronger than `threshold`, whatever the signal's level. They
 * are about 25 ms apart or more, less in a signal of under 50 ms. Silence is taken to precede frame
 * 0, so a signal that starts aloud has an onset there. The caller frees *onsets. Fails only with
 * TINE_ERROR_MEMORY. */
tine_status tine_onsets_detect(const float *const *planes, int channels, size_t frames, int rate_hz,
                               float threshold, tine_onset **onsets, size_t *count);

#endif
