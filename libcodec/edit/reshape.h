/* What the edits that change atoms' envelopes have in common. */
#ifndef TINE_EDIT_RESHAPE_H
#define TINE_EDIT_RESHAPE_H

#include "edit/select.h"

/* Changes the selected atoms. */
typedef tine_status (*tine_reshape_fn)(tine_sound *sound, const void *settings);

/* A whole edit. Where it leaves the atoms quieter, the selected noise gets quieter with them. */
tine_status tine_edit_reshape(tine_sound *sound, const tine_selection *selection, bool has_effect,
                              tine_reshape_fn reshape, const void *settings);

/* Multiplies every duration of the envelope, from the onset on. */
void tine_atom_scale_time(tine_atom *atom, double factor);

/* Moves the envelope, and leaves the sinusoid under it where it was. */
void tine_atom_slide_envelope(tine_atom *atom, double onset_samples);

#endif
