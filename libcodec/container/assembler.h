/* Cuts the pages of one stream into packets. libogg's own grows without a limit as it reads. */
#ifndef TINE_CONTAINER_ASSEMBLER_H
#define TINE_CONTAINER_ASSEMBLER_H

#include "container/bytes.h"
#include "container/scanner.h"

typedef struct tine_assembler {
    tine_buffer spanning; /* a packet that spans pages; any other is read where it lies */
    bool begun;           /* whether `spanning` holds a start that waits for the rest */
    uint32_t sequence;    /* of the page last fed */

    const uint8_t *lacing, *body; /* what is left of that page */
    int segments;
    int packets; /* that are left to end on it, and whose start was not lost */
} tine_assembler;

/* Forgets the page, and any packet that was begun. */
void tine_assembler_reset(tine_assembler *assembler);

/* Take all the page's packets and then keep its tail, before the scanner moves on. */
void tine_assembler_feed(tine_assembler *assembler, const tine_page *page);

/* Both fail with TINE_ERROR_LIMIT once a packet has more than `limit` bytes. */
tine_status tine_assembler_take(tine_assembler *assembler, size_t limit, tine_cursor *packet);
tine_status tine_assembler_keep_tail(tine_assembler *assembler, size_t limit);

#endif
