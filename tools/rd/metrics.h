/* Measures of the error, which is the decoded sound minus the reference, frame for frame.
 *
 * All are in dB, within +-METRIC_LIMIT_DB, and NaN where the reference gives nothing to measure. */
#ifndef RD_METRICS_H
#define RD_METRICS_H

#include "tools/rd/recording.h"

/* Past the resolution of 24-bit and float samples. An exact copy has this SNR. */
#define METRIC_LIMIT_DB 150.0

/* Segments are held to this range, so that neither a lost one nor a perfect one rules the mean. */
#define SEGMENT_FLOOR_DB (-10.0)
#define SEGMENT_CEILING_DB 60.0

enum { OCTAVE_BANDS = 8 };

/* The lower edge of a band: 0, 250, 500, ... 16000. The last band has no upper edge. */
static inline int octave_band_hz(int band)
{
    return band ? 125 << band : 0;
}

/* 10 log10(a / b) within the limits; NaN if both are 0. */
double ratio_db(double a, double b);

double measure_snr(const recording *reference, const recording *error);

/* The mean SNR of the 20 ms segments that are within 60 dB of the loudest. */
double measure_segmental_snr(const recording *reference, const recording *error);

/* The SNR of each band that is within 60 dB of the strongest, and the mean of those. False if
 * memory runs out. */
bool measure_band_snr(const recording *reference, const recording *error,
                      double band_db[OCTAVE_BANDS], double *mean_db);

/* The error in the 20 ms before an attack, over the reference in the 20 ms after it: the mean over
 * the reference's attacks. It finds them its own way, so that it owes nothing to the encoder. */
double measure_pre_echo(const recording *reference, const recording *error);

#endif
