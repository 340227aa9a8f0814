/* The noise-to-mask ratio. The thresholds come from the encoder's own masking model, so this is a
 * measure of how well a codec meets Tine's aim, and no independent judge. */
#ifndef RD_NOISE_TO_MASK_H
#define RD_NOISE_TO_MASK_H

#include "analysis/masking.h"
#include "tools/rd/recording.h"

/* The error that the reference hides. Free it with tine_mask_free; NULL if memory runs out. */
tine_mask *mask_of(const recording *reference);

/* The error's power over the threshold, as a mean over the mask's grid, in dB. False if memory runs
 * out. */
bool measure_noise_to_mask(const tine_mask *mask, const recording *error, double *nmr_db);

#endif
