/* A whole file: opened, read, sought in, taken apart and retagged. */
#include <string.h>

#include <ogg/ogg.h>

#include <tine/tine.h>

#include "base/maths.h"
#include "container/bytes.h"
#include "container/framing.h"
#include "tests/fuzz/targets.h"

enum {
    READ_FRAMES = 256,
    STEPS = 6,
    MOST_PACKETS = 2000,
    VERSION_OFFSET = 4,
    PADDING_BYTES = 12000, /* between pages, which makes a small file long enough to bisect */
    MOST_PADDED_BYTES = 1 << 20
};
enum { PIPED = 1, PADDED = 6, WARPED = 24 }; /* masks of the last byte, which must be all set */

/* Returns false unless a whole page starts here. */
static bool find_page(uint8_t *bytes, size_t size, ogg_page *page)
{
    if (size < PAGE_HEADER_BYTES || memcmp(bytes, "OggS", 4) != 0)
        return false;
    *page = (ogg_page){bytes, PAGE_HEADER_BYTES + bytes[PAGE_HEADER_BYTES - 1], NULL, 0};
    for (size_t i = PAGE_HEADER_BYTES; i < (size_t)page->header_len && i < size; i++)
        page->body_len += bytes[i];
    if ((size_t)(page->header_len + page->body_len) > size)
        return false;
    page->body = bytes + page->header_len;
    return true;
}

/* A page whose version is not 0 keeps its checksum, so that damage is tried too. */
static tine_buffer repaired(const uint8_t *bytes, size_t size, bool padded)
{
    static const uint8_t padding[PADDING_BYTES];
    tine_buffer copy = {0};
    tine_buffer file = {0};
    tine_put_bytes(&copy, bytes, size);
    for (size_t offset = 0, taken; offset < size; offset += taken) {
        ogg_page page;
        const bool found = find_page(copy.bytes + offset, size - offset, &page);
        if (found && page.header[VERSION_OFFSET] == 0)
            ogg_page_checksum_set(&page);
        taken = found ? (size_t)(page.header_len + page.body_len) : 1;
        tine_put_bytes(&file, copy.bytes + offset, taken);
        if (found && padded && file.size < MOST_PADDED_BYTES)
            tine_put_bytes(&file, padding, sizeof padding);
    }
    free(copy.bytes);
    return file;
}

static int64_t read_pipe(void *pipe, void *bytes, size_t size)
{
    tine_cursor *rest = pipe;
    const tine_cursor taken = tine_take_bytes(rest, size < rest->left ? size : rest->left);
    memcpy(bytes, taken.bytes, taken.left);
    return (int64_t)taken.left;
}

static int discard(void *user, const void *bytes, size_t size)
{
    (void)user, (void)bytes, (void)size;
    return 0;
}

static void check_problem(void *user, const tine_problem *problem)
{
    (void)user;
    promise(problem->frame >= 0 && problem->lost_frames >= 0 && problem->time_s >= 0,
            "a problem has a place");
    for (const char *c = problem->message; *c; c++)
        promise(*c >= ' ' && *c <= '~', "a message is one line of ASCII");
}

static void read_some(tine_decoder *decoder)
{
    float samples[READ_FRAMES * TINE_MAX_CHANNELS];
    int64_t frames = tine_decoder_read(decoder, samples, READ_FRAMES);
    const int channels = tine_decoder_accept_format(decoder).channels;
    if (frames == TINE_ERROR_FORMAT_CHANGE)
        frames = tine_decoder_read(decoder, samples, 1);
    promise_finite(samples, (size_t)lmax(frames, 0) * (size_t)channels);
    tine_link link;
    promise(tine_decoder_link(decoder, TINE_CURRENT_LINK, &link) == TINE_OK &&
                tine_decoder_tags(decoder),
            "there is always a current link");
}

/* Returns the stream's own length, or -1. */
static int64_t decode(tine_source source, unsigned choice)
{
    tine_decoder_settings settings;
    tine_decoder_defaults(&settings);
    settings.on_problem = check_problem;
    if ((choice & WARPED) == WARPED) {
        settings.layers = TINE_LAYER_ATOMS | TINE_LAYER_NOISE;
        settings.pitch_semitones = choice & 32 ? 7 : -TINE_MAX_SEMITONES;
        settings.stretch = choice & 64 ? 2.5 : 1.0 / TINE_MAX_STRETCH;
    }
    tine_decoder *decoder;
    if (tine_decoder_open(&decoder, source, &settings) != TINE_OK)
        return -1;
    const int64_t length = tine_decoder_length(decoder);
    for (int step = 1; step <= STEPS; step++) {
        read_some(decoder);
        const int64_t sixteenths = (choice >> 4) * step % 17;
        const int64_t frame =
            length < 0 ? tine_decoder_tell(decoder) + 500 * sixteenths : length * sixteenths / 16;
        if (tine_decoder_seek(decoder, frame) == TINE_OK && length >= 0)
            promise(tine_decoder_tell(decoder) == frame, "a seek arrives");
    }
    tine_decoder_close(decoder);
    return settings.stretch == 1 ? length : -1;
}

/* Returns the length, or -1 if it does not get to the end. */
static int64_t demux(tine_source source)
{
    tine_demuxer *demuxer;
    if (tine_demuxer_open(&demuxer, source, check_problem, NULL) != TINE_OK)
        return -1;
    int64_t length = 0;
    int result = 1;
    for (int64_t count = 0, index = 0; count < MOST_PACKETS && result > 0; count++) {
        tine_raw_packet packet;
        tine_packet_contents contents;
        if (tine_demuxer_read(demuxer, &packet) <= 0) {
            result = tine_demuxer_next_link(demuxer);
            index = 0;
            continue;
        }
        promise(packet.index == index++ && packet.frames >= 0, "packets come in turn");
        length += packet.frames;
        if (count < STEPS)
            tine_demuxer_inspect(demuxer, &contents);
    }
    tine_demuxer_close(demuxer);
    return result == 0 ? length : -1;
}

int fuzz_reader(const uint8_t *bytes, size_t size)
{
    if (size == 0)
        return 0;
    const unsigned choice = bytes[size - 1];
    const bool padded = (choice & PADDED) == PADDED;
    const tine_buffer file = repaired(bytes, size, padded);
    const tine_source memory = tine_source_memory(file.bytes, file.size);
    tine_cursor pipe = {.bytes = file.bytes, .left = file.size};

    const int64_t surveyed =
        decode(choice & PIPED ? tine_source_callbacks(read_pipe, NULL, &pipe) : memory, choice);
    const int64_t counted = demux(memory);
    /* The survey skips through a long link, and so cannot see every lie in it. */
    promise(padded || surveyed < 0 || counted < 0 || surveyed == counted, "the length is true");

    tine_tags *tags = tine_tags_new();
    tine_tags_add(tags, "A", "B");
    tine_retag(memory, TINE_ALL_LINKS, choice & PIPED ? tags : NULL, discard, NULL);
    tine_tags_free(tags);
    free(file.bytes);
    return 0;
}
