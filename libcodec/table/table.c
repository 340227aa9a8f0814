#include <stdlib.h>
#include <tine/table.h>

#include "base/maths.h"

/* The range of 16-bit audio. */
static const double INAUDIBLE_DB = 96;
/* The largest count of frames that a double holds exactly. */
static const double MOST_FRAMES = 0x1p53;

void tine_table_free(tine_table *table)
{
    free(table->atoms);
    *table = (tine_table){0};
}

int64_t tine_table_length(const tine_table *table)
{
    if (table->frames >= 0)
        return table->frames;
    double length = 0;
    for (size_t i = 0; i < table->count; i++) {
        const tine_atom *atom = &table->atoms[i];
        const double end = atom->onset_samples + tine_atom_decay_samples(atom, INAUDIBLE_DB);
        if (!(end < MOST_FRAMES))
            return -1;
        length = fmax(length, end);
    }
    return (int64_t)ceil(length);
}
