/* The packet parser and the synthesiser, behind the Ogg checksum. */
#include <tine/tine.h>

#include "container/bytes.h"
#include "tests/fuzz/targets.h"

/* Only some of each packet is rendered: a legal one may take a long time under the sanitizers. */
enum { MOST_PACKETS = 6, RENDERED_FRAMES = 512, LOST_SIZE = 1 };

static size_t drain(tine_packet_decoder *decoder, const tine_link *link)
{
    float samples[RENDERED_FRAMES * TINE_MAX_CHANNELS];
    size_t total = 0;
    for (size_t frames; (frames = tine_packet_decoder_pull(decoder, samples, RENDERED_FRAMES));) {
        promise_finite(samples, frames * (size_t)link->format.channels);
        total += frames + tine_packet_decoder_pull(decoder, NULL, (size_t)link->packet_frames / 2);
    }
    return total;
}

int fuzz_packet(const uint8_t *bytes, size_t size)
{
    tine_cursor input = {.bytes = bytes, .left = size};
    const tine_cursor header = tine_take_field(&input);
    tine_packet_decoder *decoder;
    tine_link link;
    if (tine_packet_decoder_open(&decoder, header.bytes, header.left, NULL, &link) != TINE_OK)
        return 0;
    tine_status status = TINE_OK;
    for (int i = 0; i < MOST_PACKETS && input.left > 0 && status == TINE_OK; i++) {
        /* A size that overruns takes the rest, so that few mutations are wasted. */
        const uint64_t claimed = tine_take_number(&input, UINT64_MAX);
        const tine_cursor packet =
            tine_take_bytes(&input, claimed < input.left ? claimed : input.left);
        const bool lost = packet.left == LOST_SIZE && packet.bytes[0] == UINT8_MAX;
        status = tine_packet_decoder_push(decoder, lost ? NULL : packet.bytes, packet.left);
        if (status == TINE_ERROR_DAMAGED)
            status = TINE_OK;
        const size_t frames = drain(decoder, &link);
        promise(status != TINE_OK || frames == (i ? (size_t)link.packet_frames : 0),
                "each packet makes the one before it ready");
    }
    tine_packet_decoder_finish(decoder);
    promise(drain(decoder, &link) <= (size_t)link.packet_frames,
            "the end gives one packet at most");
    tine_packet_decoder_close(decoder);
    return 0;
}
