/* Signals for the tests of tine-rd. */
#ifndef TESTS_RD_SIGNALS_H
#define TESTS_RD_SIGNALS_H

#include "tools/rd/recording.h"

recording silence(int rate_hz, int channels, double seconds);

/* Adds to every channel, between two times. */
void add_sine(recording *sound, double hz, double amplitude, double start_s, double end_s);

/* Adds white noise with that root mean square, the same for the same seed. */
void add_noise(recording *sound, double rms, unsigned seed, double start_s, double end_s);

recording scaled(const recording *sound, double gain);

#endif
