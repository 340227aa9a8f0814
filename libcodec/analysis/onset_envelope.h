/* The power of the median-smoothed analytic envelope (PDDS, equation 5) in octave bands. */
#ifndef TINE_ANALYSIS_ONSET_ENVELOPE_H
#define TINE_ANALYSIS_ONSET_ENVELOPE_H

#include <tine/base.h>

enum { MIN_ENVELOPE_HOP = 4, MAX_ENVELOPE_BANDS = 10 };

typedef struct tine_envelopes {
    int bands;
    size_t hops;
    float *power; /* [band][hop], relative to the signal's peak; the caller frees it */
} tine_envelopes;

/* How many independent values of a band's envelope a hop spans. */
static inline int envelope_samples_per_hop(int band)
{
    return band ? 1 << (band - 1) : 1;
}

/* `hop_frames` is a power of two from MIN_ENVELOPE_HOP to 512. */
tine_status tine_envelopes_measure(const float *const *planes, int channels, size_t frames,
                                   int hop_frames, tine_envelopes *envelopes);

#endif
