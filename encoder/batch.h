/* Spreads files over the cores. */
#ifndef ENCODER_BATCH_H
#define ENCODER_BATCH_H

#include "encoder/options.h"

/* Tries every job. Returns whether all of them succeeded. */
bool encode_batch(const encode_options *options, const job_list *list);

#endif
