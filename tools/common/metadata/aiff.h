/* Tags in AIFF: its four text chunks, ID3 for what they cannot hold, and MARK and INST for a
 * sampler. */
#ifndef TOOLS_COMMON_METADATA_AIFF_H
#define TOOLS_COMMON_METADATA_AIFF_H

#include "tools/common/audio/source.h"
#include "tools/common/metadata/import.h"

/* A sustain loop and a release loop. */
enum { AIFF_MAX_LOOPS = 2 };

/* Walks the chunks of a file that can seek. */
bool aiff_import(const tag_import *import, byte_source *source);

/* Appends whole chunks to a big-endian buffer, or nothing. */
void aiff_export(byte_buffer *buffer, const tine_tags *tags);

#endif
