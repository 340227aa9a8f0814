/* One input to one stream. */
#ifndef ENCODER_ENCODE_H
#define ENCODER_ENCODE_H

#include "encoder/options.h"

/* In seconds of audio; the total is 0 if unknown. */
typedef void (*encode_progress_fn)(void *user, double done_s, double total_s);

/* Shares nothing with other calls, and prints its own summary or error. */
bool encode_file(const encode_options *options, const job *files, int threads,
                 encode_progress_fn on_progress, void *user);

#endif
