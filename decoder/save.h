/* One stream to one audio file. */
#ifndef DECODER_SAVE_H
#define DECODER_SAVE_H

#include "decoder/options.h"

/* False for damage too, although the file is then kept. */
bool save_stream(const decode_options *options, const job *files);

#endif
