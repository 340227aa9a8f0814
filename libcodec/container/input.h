/* An open tine_source. Offsets count from where the source stood when it was opened. */
#ifndef TINE_CONTAINER_INPUT_H
#define TINE_CONTAINER_INPUT_H

#include <stdbool.h>

#include <tine/stream.h>

typedef struct tine_input {
    tine_source source;
    int64_t origin, offset;
    int64_t size; /* -1 if it cannot seek */
} tine_input;

/* Close it even after a failure. */
tine_status tine_input_open(tine_input *input, tine_source source);
void tine_input_close(tine_input *input);

/* Returns how many bytes it read, 0 at the end, or TINE_ERROR_READ. */
int64_t tine_input_read(tine_input *input, void *bytes, size_t size);

tine_status tine_input_seek(tine_input *input, int64_t offset);

#endif
