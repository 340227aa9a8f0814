/* The atoms of a packet. */
#ifndef TINE_CODING_ATOM_SYNTAX_H
#define TINE_CODING_ATOM_SYNTAX_H

#include "coding/model.h"
#include "coding/packet.h"

/* Reads or writes them. The model's range coder keeps any failure. */
void tine_code_atoms(tine_model *model, const tine_header *header, tine_packet *packet);

#endif
