#include "container/scanner.h"

#include <string.h>

#include "container/framing.h"
#include "container/ident.h"

enum {
    CHUNK_BYTES = 8192, /* small, since a seek reads one at every step */
    /* A few bytes can claim to be a page of 64 kB, whose checksum must then be computed. Real
     * damage wastes about as much as is read; far more than that is an attack. */
    FREE_WASTE_BYTES = 1 << 22,
    WASTE_PER_BYTE = 16
};

static const char CAPTURE[] = {'O', 'g', 'g', 'S'};

tine_status tine_scanner_open(tine_scanner *scanner, tine_source source)
{
    *scanner = (tine_scanner){0};
    ogg_sync_init(&scanner->sync);
    const tine_status status = tine_input_open(&scanner->input, source);
    if (status != TINE_OK)
        return status;
    /* libogg never gives this room back, and never needs more. */
    return ogg_sync_buffer(&scanner->sync, MAX_PAGE_BYTES + CHUNK_BYTES) ? TINE_OK
                                                                         : TINE_ERROR_MEMORY;
}

void tine_scanner_close(tine_scanner *scanner)
{
    ogg_sync_clear(&scanner->sync);
    tine_input_close(&scanner->input);
}

static int buffered_bytes(const tine_scanner *scanner)
{
    return scanner->sync.fill - scanner->sync.returned;
}

int64_t tine_scanner_offset(const tine_scanner *scanner)
{
    return scanner->input.offset - buffered_bytes(scanner);
}

tine_status tine_scanner_seek(tine_scanner *scanner, int64_t offset)
{
    ogg_sync_reset(&scanner->sync);
    scanner->held = false;
    scanner->group = (tine_group){0};
    scanner->rejected_last_page.last = false;
    return tine_input_seek(&scanner->input, offset);
}

size_t tine_page_first_packet_size(const tine_page *page)
{
    size_t size = 0;
    for (long i = PAGE_HEADER_BYTES; i < page->ogg.header_len && size % FULL_SEGMENT == 0; i++) {
        if (page->ogg.header[i] == 0)
            break;
        size += page->ogg.header[i];
    }
    return size;
}

static tine_page describe(const ogg_page *ogg, int64_t offset)
{
    return (tine_page){.ogg = *ogg,
                       .offset = offset,
                       .granule = ogg_page_granulepos(ogg),
                       .serial = (uint32_t)ogg_page_serialno(ogg),
                       .sequence = (uint32_t)ogg_page_pageno(ogg),
                       .continued = ogg_page_continued(ogg),
                       .first = ogg_page_bos(ogg),
                       .last = ogg_page_eos(ogg)};
}

/* Returns whether the page starts a link. */
static bool join_group(tine_group *group, const tine_page *page)
{
    if (page->first && !group->starting)
        *group = (tine_group){0};
    group->starting = page->first;
    if (!page->first)
        return false;
    if (!tine_ident_recognised(page->ogg.body, tine_page_first_packet_size(page)) ||
        (group->has_link && group->link_serial != page->serial)) {
        group->has_others = true;
        return false;
    }
    group->has_link = true;
    group->link_serial = page->serial;
    return true;
}

/* Takes note of bytes that libogg passed over. `whole` says that they were not merely too few. */
static void note_reject(tine_scanner *scanner, const ogg_page *ogg, int64_t offset, bool whole)
{
    if (ogg->header_len < (long)sizeof CAPTURE || memcmp(ogg->header, CAPTURE, sizeof CAPTURE) != 0)
        return;
    scanner->rejects++;
    if (!whole)
        return;
    const tine_page page = describe(ogg, offset);
    scanner->rejected_a_first_page |= page.first;
    if (page.last)
        scanner->rejected_last_page = page;
    const uint8_t *lacing = ogg->header + PAGE_HEADER_BYTES;
    for (int i = 0; i < lacing[-1]; i++)
        scanner->wasted_bytes += lacing[i];
}

static int64_t refill(tine_scanner *scanner)
{
    char *room = ogg_sync_buffer(&scanner->sync, CHUNK_BYTES);
    const int64_t count =
        room ? tine_input_read(&scanner->input, room, CHUNK_BYTES) : TINE_ERROR_MEMORY;
    if (count > 0) {
        ogg_sync_wrote(&scanner->sync, (long)count);
        scanner->read_bytes += count;
    }
    return count;
}

/* libogg would wait for ever for the rest of a page whose damaged length runs past the input's
 * end, though good pages may lie within it. It has no call to move on. */
static void give_up_page(ogg_sync_state *sync)
{
    sync->returned++;
    sync->headerbytes = 0;
    sync->bodybytes = 0;
}

int tine_scanner_next(tine_scanner *scanner, int64_t end)
{
    if (scanner->held) {
        scanner->held = false;
        return 1;
    }
    bool exhausted = false;
    for (int64_t offset; (offset = tine_scanner_offset(scanner)) < end;) {
        if (scanner->wasted_bytes > FREE_WASTE_BYTES + WASTE_PER_BYTE * scanner->read_bytes)
            return TINE_ERROR_LIMIT;
        ogg_page ogg = {.header = scanner->sync.data + scanner->sync.returned,
                        .header_len = buffered_bytes(scanner)};
        const long taken = ogg_sync_pageseek(&scanner->sync, &ogg);
        if (taken > 0) {
            scanner->page = describe(&ogg, offset);
            scanner->page.starts_link = join_group(&scanner->group, &scanner->page);
            return 1;
        }
        if (taken < 0) {
            note_reject(scanner, &ogg, offset, true);
        } else if (!exhausted) {
            const int64_t count = refill(scanner);
            if (count < 0)
                return (int)count;
            exhausted = count == 0;
        } else if (buffered_bytes(scanner) > 0) {
            note_reject(scanner, &ogg, offset, false);
            give_up_page(&scanner->sync);
        } else {
            break;
        }
    }
    return 0;
}
