/* Finds and removes a codec's delay. */
#ifndef RD_ALIGN_H
#define RD_ALIGN_H

#include "tools/rd/recording.h"

/* Replaces `decoded`, which has the reference's rate and channels, by the stretch of it that
 * matches the reference, padded with silence if need be. *delay_frames is how late that stretch
 * came; a codec that works at another sample rate can make it a fraction. It is 0 unless a shift
 * clearly lowers the error. False if memory runs out. */
bool align(const recording *reference, recording *decoded, double *delay_frames);

#endif
