/* Writes the packets of one logical stream, each on pages of its own. */
#ifndef TINE_CONTAINER_PAGER_H
#define TINE_CONTAINER_PAGER_H

#include <stdbool.h>

#include <ogg/ogg.h>

#include <tine/base.h>

typedef struct tine_pager {
    ogg_stream_state ogg; /* zeros, or started; end it with ogg_stream_clear */
    tine_write_fn write;
    void *user;
} tine_pager;

tine_status tine_pager_start(tine_pager *pager, uint32_t serial);

/* Writes a packet out at once. */
tine_status tine_pager_put(tine_pager *pager, const uint8_t *bytes, size_t size, int64_t granule,
                           bool last);

/* Writes a page as it is. */
tine_status tine_pager_copy(const tine_pager *pager, const ogg_page *page);

#endif
