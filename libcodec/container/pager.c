#include "container/pager.h"

#include <limits.h>

tine_status tine_pager_start(tine_pager *pager, uint32_t serial)
{
    ogg_stream_clear(&pager->ogg);
    return ogg_stream_init(&pager->ogg, (int)serial) ? TINE_ERROR_MEMORY : TINE_OK;
}

tine_status tine_pager_put(tine_pager *pager, const uint8_t *bytes, size_t size, int64_t granule,
                           bool last)
{
    /* libogg only reads the packet, but does not declare it const. */
    const union {
        const uint8_t *given;
        void *taken;
    } base = {bytes};
    ogg_iovec_t packet = {.iov_base = base.taken, .iov_len = size};
    if (ogg_stream_iovecin(&pager->ogg, &packet, size > 0, last, granule) != 0)
        return TINE_ERROR_MEMORY;
    tine_status status = TINE_OK;
    ogg_page page;
    while (status == TINE_OK && ogg_stream_flush_fill(&pager->ogg, &page, INT_MAX))
        status = tine_pager_copy(pager, &page);
    return status;
}

tine_status tine_pager_copy(const tine_pager *pager, const ogg_page *page)
{
    if (pager->write(pager->user, page->header, (size_t)page->header_len) != 0)
        return TINE_ERROR_WRITE;
    if (page->body_len > 0 && pager->write(pager->user, page->body, (size_t)page->body_len) != 0)
        return TINE_ERROR_WRITE;
    return TINE_OK;
}
