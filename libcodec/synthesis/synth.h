/* Packets in, frames out: the sum of the three layers. It knows nothing of Ogg, and does not
 * allocate after it is made.
 *
 * A packet's last block overlaps the next packet, so the frames of packet k are ready once packet
 * k + 1 is pushed, or the end is marked. Pull everything that is ready before the next push. */
#ifndef TINE_SYNTHESIS_SYNTH_H
#define TINE_SYNTHESIS_SYNTH_H

#include "coding/packet.h"

typedef struct tine_synth tine_synth;

/* Ready for packet 0. Plays only those of the stream's layers that are in `layers`. */
tine_status tine_synth_new(tine_synth **synth, const tine_header *header, unsigned layers);
void tine_synth_free(tine_synth *synth);

/* Forgets everything, and expects packet `index` next.
 *
 * To start exactly at packet k, reset to k - reach_packets (k - 1 at the latest), push the packets
 * before k - 1 parsed for atoms only and the rest whole, and skip the frames before the target. */
void tine_synth_reset(tine_synth *synth, int64_t index);

/* Takes the next packet, which need not outlive the call; NULL stands for a whole packet that was
 * lost. TINE_ERROR_LIMIT if the atoms pass MAX_LIVE_ATOMS or MAX_MEAN_VOICES. */
tine_status tine_synth_push(tine_synth *synth, const tine_packet *packet);

/* Marks the end: the frames of the last packet become ready. */
void tine_synth_finish(tine_synth *synth);

/* Writes up to `frames` interleaved, finite frames and returns how many; 0 asks for a push. With
 * NULL `samples` it skips them at no cost. */
size_t tine_synth_pull(tine_synth *synth, float *samples, size_t frames);

#endif
