/* Playback through libao. */
#ifndef DECODER_PLAY_H
#define DECODER_PLAY_H

#include "decoder/options.h"

/* Plays every input in turn. The device stays open while the format stays the same, so there are no
 * gaps. A bad file is skipped; a failing device ends it all. */
bool play_streams(const decode_options *options);

#endif
