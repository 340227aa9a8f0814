/* The tags packet. What parses must survive being written and read again. */
#include <string.h>

#include "container/tags_packet.h"
#include "tests/fuzz/targets.h"

int fuzz_tags(const uint8_t *bytes, size_t size)
{
    tine_tags *tags;
    if (tine_tags_packet_read(bytes, size, &tags) != TINE_OK)
        return 0;
    tine_buffer first = {0};
    tine_buffer second = {0};
    tine_tags *again = NULL;
    promise(tine_tags_packet_write(tags, &first) == TINE_OK, "tags can be written");
    promise(first.size == 0 || tine_tags_packet_read(first.bytes, first.size, &again) == TINE_OK,
            "what is written can be read");
    tine_tags *copy = tine_tags_copy(again);
    promise(copy && tine_tags_packet_write(copy, &second) == TINE_OK && first.size == second.size &&
                (first.size == 0 || memcmp(first.bytes, second.bytes, first.size) == 0),
            "tags survive a round trip");
    promise(tine_tags_count(tags) == 0 || tine_tags_remove(tags, tine_tags_key(tags, 0)) > 0,
            "a key matches itself");
    free(first.bytes);
    free(second.bytes);
    tine_tags_free(copy);
    tine_tags_free(again);
    tine_tags_free(tags);
    return 0;
}
