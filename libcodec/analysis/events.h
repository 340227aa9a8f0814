/* PDDS-D (Boyer and Abed-Meraim, table I) at the scale of a recording.
 *
 * After each onset, Kung's algorithm runs on a few heterodyned bands around the strongest partials:
 * the matrices stay small, and the segment is long enough to split partials that beat. The modes
 * become REDS atoms with one onset and one attack, and are subtracted before the next onset. */
#ifndef TINE_ANALYSIS_EVENTS_H
#define TINE_ANALYSIS_EVENTS_H

#include "analysis/onset.h"
#include "analysis/pursuit.h"

enum { MAX_EVENT_BANDS = 32 };

typedef struct tine_event_settings {
    int rate_hz;
    int bands;       /* for each onset, up to MAX_EVENT_BANDS */
    int envelope;    /* the pursuit's entry for REDS atoms with a free attack */
    double least;    /* what a mode must remove to be worth its bits */
    double shortest; /* the least spread of a mode, in frames */
} tine_event_settings;

/* Adds to the pursuit the events that begin at `onsets`, numbered from 1. */
tine_status tine_events_extract(tine_pursuit *pursuit, const tine_event_settings *settings,
                                const tine_onset *onsets, size_t count);

#endif
