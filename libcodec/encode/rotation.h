/* The rotation of each pair of channels onto its principal axis, band by band and block by block.
 */
#ifndef TINE_ENCODE_ROTATION_H
#define TINE_ENCODE_ROTATION_H

#include "encode/block_choice.h"

/* Sets the angles of the packet's blocks and the emphasis in their views, and rotates `bins`, which
 * are laid out as the packet's coefficients are. */
void tine_rotate_channels(const tine_window *window, tine_packet *packet, double price,
                          tine_block_view *views, float *bins);

#endif
