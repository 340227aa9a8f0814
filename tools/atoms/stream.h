/* Reading a stream packet by packet, for the verbs that look inside one. */
#ifndef TOOLS_ATOMS_STREAM_H
#define TOOLS_ATOMS_STREAM_H

#include <stdbool.h>
#include <tine/packet.h>

/* Either callback may be NULL. One that returns false has said why, and ends the walk. */
typedef struct stream_visitor {
    bool (*packet)(void *user, const tine_link *link, const tine_raw_packet *packet,
                   const tine_packet_contents *contents);
    bool (*link_end)(void *user, const tine_link *link, const tine_tags *tags);
    void *user;
} stream_visitor;

typedef enum walk_result {
    WALK_FAILED,
    WALK_DAMAGED, /* it gave all that the stream holds, with warnings */
    WALK_WHOLE
} walk_result;

/* Visits every link of the stream in `bytes`, which came from `path`. */
walk_result stream_walk(const char *path, const void *bytes, size_t size,
                        const stream_visitor *visitor);

#endif
