/* The shape of an Ogg page (RFC 3533). */
#ifndef TINE_CONTAINER_FRAMING_H
#define TINE_CONTAINER_FRAMING_H

enum {
    PAGE_SEQUENCE_OFFSET = 18,
    PAGE_HEADER_BYTES = 27, /* its last byte counts the lacing values that follow */
    MAX_SEGMENTS = 255,
    FULL_SEGMENT = 255, /* any smaller lacing value ends a packet */
    MAX_PAGE_BYTES = PAGE_HEADER_BYTES + MAX_SEGMENTS * (1 + FULL_SEGMENT)
};

#endif
