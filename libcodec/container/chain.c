#include "container/chain.h"

#include "base/array.h"
#include "base/maths.h"

enum {
    WALK_BYTES = 1 << 15,  /* to read this much costs about what a few probes do */
    PROBE_BYTES = 1 << 20, /* enough to pass over several of the largest pages */
    STRIDE_DIVISOR = 4     /* see gallop() */
};

/* Finds the link's first page between two offsets that has a granule position. Returns 0 if there
 * is none, or if a page before it shows that the link is over. */
static int probe(tine_reader *reader, int64_t from, int64_t to)
{
    tine_scanner *scanner = &reader->scanner;
    const tine_page *page = &scanner->page;
    int found = tine_scanner_seek(scanner, from);
    if (found != TINE_OK)
        return found;
    while ((found = tine_scanner_next(scanner, to)) > 0) {
        const bool own = page->serial == reader->link.serial;
        if (page->first || (!own && !reader->link.multiplexed))
            return 0;
        if (own && page->granule >= 0)
            return 1;
    }
    return found == TINE_ERROR_LIMIT ? 0 : found; /* reading refuses that, if it gets there */
}

static bool is_inner_page(const tine_reader *reader, const tine_page *page)
{
    return !page->last && page->granule >= 0 &&
           page->granule % packet_frames(&reader->link.ident.header) == 0;
}

static bool follows(const tine_reader *reader, const tine_page *known, const tine_page *page)
{
    if (!is_inner_page(reader, page) || page->sequence <= known->sequence ||
        page->granule <= known->granule)
        return false;
    const int rate_hz = reader->link.ident.header.format.rate_hz;
    return (double)(page->granule - known->granule) / rate_hz <= tine_loss_limit_s(page->offset);
}

/* Skips from the page just read to near the link's end.
 *
 * Bisecting from the end of the input would miss the joint between two copies of a file, since they
 * have one serial number. So each stride is only a fraction of the distance already covered: a
 * probe that lands in a later copy is then nearer to that copy's start than the known page is to
 * ours, and its page number gives it away. */
static tine_status gallop(tine_reader *reader)
{
    const tine_page *page = &reader->scanner.page;
    const int64_t start = reader->link.headers_offset;
    tine_page known = *page;
    for (int64_t stride = WALK_BYTES; stride >= WALK_BYTES;) {
        const int64_t from = known.offset + stride;
        const int found = probe(reader, from, from + lmax(stride, PROBE_BYTES));
        if (found < 0)
            return found;
        if (found && follows(reader, &known, page)) {
            known = *page;
            stride = lmin(2 * stride, (known.offset - start) / STRIDE_DIVISOR);
        } else {
            stride /= 2;
        }
    }
    return tine_reader_resume(reader, known.offset,
                              known.granule / packet_frames(&reader->link.ident.header));
}

/* Reads to the link's end, or as far as it is legal. Returns 0 or a failure. */
static int measure_link(tine_reader *reader)
{
    const tine_page *page = &reader->scanner.page;
    const int64_t far = reader->link.headers_offset + (int64_t)STRIDE_DIVISOR * WALK_BYTES;
    bool galloped = false;
    tine_raw_packet packet;
    int result;
    while ((result = tine_reader_read(reader, &packet)) > 0) {
        if (galloped || reader->ended || page->offset < far || page->granule != reader->frames ||
            !is_inner_page(reader, page))
            continue;
        galloped = true;
        const tine_status status = gallop(reader);
        if (status != TINE_OK)
            return status;
    }
    reader->link.frames = reader->frames;
    return result;
}

static int record_links(tine_chain *chain, tine_reader *reader)
{
    int result;
    do {
        result = measure_link(reader);
        if (!tine_array_reserve(&chain->links, &chain->capacity, chain->count + 1,
                                sizeof *chain->links))
            return TINE_ERROR_MEMORY;
        chain->links[chain->count++] = reader->link;
    } while (result == 0 && (result = tine_reader_next_link(reader)) > 0);
    return result;
}

tine_status tine_chain_survey(tine_chain *chain, tine_reader *reader)
{
    reader->surveying = true;
    const int result = record_links(chain, reader);
    reader->surveying = false;
    if (result == TINE_ERROR_READ || result == TINE_ERROR_MEMORY)
        return result;
    const tine_status status = tine_reader_revisit(reader, &chain->links[0]);
    return status == TINE_OK ? tine_chain_seek(reader, 0) : status;
}

const tine_link_record *tine_chain_link_at(const tine_chain *chain, int64_t frame)
{
    size_t low = 0;
    for (size_t high = chain->count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        if (chain->links[middle].first_frame <= frame)
            low = middle;
        else
            high = middle;
    }
    return &chain->links[low];
}

/* Bisects for the last page that ends before the packet: the packet starts there or later. */
tine_status tine_chain_seek(tine_reader *reader, int64_t index)
{
    const tine_page *page = &reader->scanner.page;
    const int64_t granule = index * packet_frames(&reader->link.ident.header);
    int64_t low = reader->link.headers_offset;
    for (int64_t high = reader->link.last_offset; index > 0 && high - low > WALK_BYTES;) {
        const int64_t middle = low + (high - low) / 2;
        const int found = probe(reader, middle, high);
        if (found < 0)
            return tine_reader_refuse(reader, found, 0, NULL);
        if (found && page->granule <= granule)
            low = page->offset;
        else
            high = middle;
    }
    return tine_reader_resume(reader, low, index);
}
