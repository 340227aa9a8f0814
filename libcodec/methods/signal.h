/* Signals that own their samples. */
#ifndef TINE_METHODS_SIGNAL_H
#define TINE_METHODS_SIGNAL_H

#include <tine/atom.h>

#include "analysis/stft.h"

/* Makes silence. Free it even after a failure. */
tine_status tine_signal_init(tine_signal *signal, int channels, int frames);
tine_status tine_signal_clone(tine_signal *signal, const tine_signal *original);
void tine_signal_free(tine_signal *signal);

/* Of frames `start` to `end`, in all channels. */
double tine_signal_energy(const tine_signal *signal, int start, int end);

/* Sets `residual` to `signal` less the atoms. The two may be one. */
tine_status tine_signal_subtract(const tine_signal *signal, const tine_atom *atoms, size_t count,
                                 tine_signal *residual);

#endif
