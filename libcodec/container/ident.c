#include "container/ident.h"

#include <string.h>

#include "base/array.h"

static const uint8_t MAGIC[] = {'T', 'i', 'n', 'e'};

/* Code 0 means that the rate is spelt out. */
static const int USUAL_RATES_HZ[16] = {0,     8000,  11025, 12000, 16000,  22050,  24000,  32000,
                                       44100, 48000, 88200, 96000, 176400, 192000, 352800, 384000};

enum {
    CONTENTS_OFFSET = sizeof MAGIC + 1, /* of the byte that holds the next four */
    LAYERS_MASK = 7,
    CHANNELS_SHIFT = 3,
    HAS_MASK = 1 << 6,
    HAS_TAGS = 1 << 7,
    PACKET_SHIFT = 4, /* the rate's code lies below */
    REQUIRED = 1 << 7 /* in an extension's first byte, above the length of its name */
};

static unsigned rate_code(int rate_hz)
{
    unsigned code = COUNT_OF(USUAL_RATES_HZ) - 1;
    while (code > 0 && USUAL_RATES_HZ[code] != rate_hz)
        code--;
    return code;
}

void tine_ident_write(tine_buffer *packet, const tine_header *header, bool has_tags)
{
    const tine_format *format = &header->format;
    const unsigned code = rate_code(format->rate_hz);
    tine_put_bytes(packet, MAGIC, sizeof MAGIC);
    tine_put_byte(packet, FORMAT_VERSION);
    tine_put_byte(packet, header->layers | (unsigned)(format->channels - 1) << CHANNELS_SHIFT |
                              (format->channel_mask ? HAS_MASK : 0) | (has_tags ? HAS_TAGS : 0));
    tine_put_byte(packet, code | (unsigned)(header->packet_log2 - MIN_PACKET_LOG2) << PACKET_SHIFT);
    tine_put_byte(packet, (unsigned)header->reach_packets);
    if (code == 0)
        tine_put_number(packet, (uint64_t)format->rate_hz);
    if (format->channel_mask)
        tine_put_number(packet, format->channel_mask);
}
