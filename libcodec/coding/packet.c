#include "coding/packet.h"

#include <stdlib.h>

#include "base/array.h"
#include "coding/atom_syntax.h"
#include "coding/block_syntax.h"

struct tine_packet_coder {
    tine_header header;
    tine_model model;
    tine_block_coder blocks;
    tine_packet_bits bits;
};

tine_status tine_packet_init(tine_packet *packet, const tine_header *header)
{
    *packet = (tine_packet){
        .frames = packet_frames(header), .noise_stride = 1, .step_stride = 1, .step_base = 1};
    if (!(header->layers & TINE_LAYER_RESIDUAL))
        return TINE_OK;
    packet->coefficients = calloc((size_t)header->format.channels << header->packet_log2,
                                  sizeof *packet->coefficients);
    return packet->coefficients ? TINE_OK : TINE_ERROR_MEMORY;
}

tine_status tine_packet_reserve(tine_packet *packet, size_t atoms, size_t blocks)
{
    return tine_array_reserve(&packet->atoms, &packet->atom_capacity, atoms,
                              sizeof *packet->atoms) &&
                   tine_array_reserve(&packet->blocks, &packet->block_capacity, blocks,
                                      sizeof *packet->blocks)
               ? TINE_OK
               : TINE_ERROR_MEMORY;
}

tine_status tine_packet_reserve_all(tine_packet *packet, const tine_header *header)
{
    return tine_packet_reserve(
        packet, header->layers & TINE_LAYER_ATOMS ? MAX_LIVE_ATOMS : 0,
        header->layers == TINE_LAYER_ATOMS ? 0 : (size_t)packet_frames(header) / MIN_BLOCK);
}

void tine_packet_free(tine_packet *packet)
{
    free(packet->atoms);
    free(packet->blocks);
    free(packet->coefficients);
    *packet = (tine_packet){0};
}

/* A total order, so that the result does not depend on the C library's sort. */
static int compare_atoms(const void *first, const void *second)
{
    const tine_coded_atom *a = first, *b = second;
    const int64_t differences[] = {(int64_t)a->onset - b->onset,
                                   (int64_t)a->frequency - b->frequency,
                                   a->decay - b->decay,
                                   a->shape - b->shape,
                                   a->step - b->step,
                                   a->fine - b->fine};
    for (size_t i = 0; i < COUNT_OF(differences); i++)
        if (differences[i])
            return differences[i] > 0 ? 1 : -1;
    for (int c = 0; c < TINE_MAX_CHANNELS; c++)
        if (a->magnitude[c] != b->magnitude[c] || a->phase[c] != b->phase[c])
            return a->magnitude[c] != b->magnitude[c] ? a->magnitude[c] - b->magnitude[c]
                                                      : a->phase[c] - b->phase[c];
    return 0;
}

void tine_packet_sort_atoms(tine_packet *packet)
{
    if (packet->atom_count)
        qsort(packet->atoms, packet->atom_count, sizeof *packet->atoms, compare_atoms);
}

tine_packet_coder *tine_packet_coder_new(const tine_header *header)
{
    tine_packet_coder *coder = calloc(1, sizeof *coder);
    if (!coder)
        return NULL;
    coder->header = *header;
    tine_model_init(&coder->model);
    if (tine_block_coder_init(&coder->blocks, &coder->model, &coder->header) == TINE_OK)
        return coder;
    tine_packet_coder_free(coder);
    return NULL;
}

void tine_packet_coder_free(tine_packet_coder *coder)
{
    if (!coder)
        return;
    tine_block_coder_free(&coder->blocks);
    free(coder->model.range.output);
    free(coder);
}

static bool code_flag(tine_model *model, int which, bool value)
{
    const tine_context context = {0, 1, {model->weights.tables.packet_flags}};
    return code_bit(model, &context, which, value);
}

static void code_silences(tine_model *model, tine_packet *packet)
{
    const tine_context context = {0, 1, {model->weights.tables.silence_count}};
    const int count = tine_code_number(model, &context, packet->silence_count);
    if (!require(&model->range, count <= MAX_SILENCES))
        return;
    packet->silence_count = count;
    for (int i = 0, earliest = 0; i < count && require(&model->range, earliest < packet->frames);
         i++) {
        tine_silence *silence = &packet->silences[i];
        silence->start = earliest + tine_code_uniform(&model->range, packet->frames - earliest,
                                                      silence->start - earliest);
        silence->end =
            packet->frames - tine_code_uniform(&model->range, packet->frames - silence->start,
                                               packet->frames - silence->end);
        earliest = silence->end + 1;
    }
}

static void code_packet(tine_packet_coder *coder, tine_packet *packet, bool atoms_only)
{
    enum { SHORT, HAS_BLOCKS };
    const tine_header *header = &coder->header;
    tine_model *model = &coder->model;
    tine_model_reset(model);
    coder->bits = (tine_packet_bits){0};

    if (code_flag(model, SHORT, packet->frames != packet_frames(header)))
        packet->frames = tine_code_uniform(&model->range, packet_frames(header), packet->frames);
    code_silences(model, packet);

    const double before_atoms = tine_range_bits(&model->range);
    if (header->layers & TINE_LAYER_ATOMS)
        tine_code_atoms(model, header, packet);
    else
        require(&model->range, packet->atom_count == 0);
    const double before_blocks = tine_range_bits(&model->range);
    coder->bits.atoms = before_blocks - before_atoms;

    if (header->layers == TINE_LAYER_ATOMS)
        require(&model->range, packet->block_count == 0);
    else if (!atoms_only && model->range.status == TINE_OK &&
             code_flag(model, HAS_BLOCKS, packet->block_count > 0)) {
        coder->blocks.noise_bits = 0;
        tine_code_blocks(&coder->blocks, packet);
        /* The blocks' sizes and angles count as residual, if there is one. */
        const double bits = tine_range_bits(&model->range) - before_blocks;
        coder->bits.noise = header->layers & TINE_LAYER_RESIDUAL ? coder->blocks.noise_bits : bits;
        coder->bits.residual = bits - coder->bits.noise;
    }
}

tine_status tine_packet_read(tine_packet_coder *coder, const uint8_t *bytes, size_t size,
                             bool atoms_only, tine_packet *packet)
{
    packet->frames = packet_frames(&coder->header);
    packet->silence_count = 0;
    packet->atom_count = packet->block_count = 0;
    if (size > MAX_PACKET_BYTES)
        return TINE_ERROR_LIMIT;
    tine_range_start_reading(&coder->model.range, bytes, size);
    code_packet(coder, packet, atoms_only);
    return coder->model.range.status;
}

tine_status tine_packet_write(tine_packet_coder *coder, tine_packet *packet, const uint8_t **bytes,
                              size_t *size)
{
    tine_range *range = &coder->model.range;
    tine_range_start_writing(range);
    code_packet(coder, packet, false);
    *size = tine_range_finish(range);
    *bytes = range->output;
    return range->status == TINE_OK && *size > MAX_PACKET_BYTES ? TINE_ERROR_LIMIT : range->status;
}

void tine_packet_coder_choose(tine_packet_coder *coder, const struct tine_chooser *chooser)
{
    coder->blocks.chooser = chooser;
}

struct tine_model *tine_packet_coder_model(tine_packet_coder *coder)
{
    return &coder->model;
}

tine_packet_bits tine_packet_coder_bits(const tine_packet_coder *coder)
{
    return coder->bits;
}
