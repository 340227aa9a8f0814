#include "synthesis/bank.h"

#include <stdlib.h>

#include "base/maths.h"
#include "coding/format.h"

static double end_of(const tine_atom *atom)
{
    return atom->onset_samples + atom->length_samples;
}

tine_status tine_bank_init(tine_bank *bank, int channels, size_t capacity)
{
    *bank = (tine_bank){.channels = channels, .capacity = capacity};
    bank->atoms = malloc((capacity + 1) * sizeof *bank->atoms);
    bank->subbands = tine_subbands_new(capacity);
    return bank->atoms && bank->subbands ? TINE_OK : TINE_ERROR_MEMORY;
}

void tine_bank_free(tine_bank *bank)
{
    free(bank->atoms);
    free(bank->subbands);
}

bool tine_bank_add(tine_bank *bank, const tine_atom *atom)
{
    if (bank->count == bank->capacity)
        return false;
    bank->atoms[bank->count++] = *atom;
    return true;
}

void tine_bank_damp(tine_bank *bank, double frame)
{
    for (tine_atom *atom = bank->atoms; atom < bank->atoms + bank->count; atom++)
        if (atom->onset_samples < frame && end_of(atom) > frame)
            atom->length_samples = frame - atom->onset_samples;
}

void tine_bank_retire(tine_bank *bank, int64_t frame)
{
    size_t kept = 0;
    for (size_t i = 0; i < bank->count; i++)
        if (end_of(&bank->atoms[i]) > (double)frame)
            bank->atoms[kept++] = bank->atoms[i];
    bank->count = kept;
}

bool tine_bank_within_limits(const tine_bank *bank, int64_t start, int64_t frames)
{
    const double first = (double)start, last = (double)(start + frames);
    size_t live = 0;
    double work = 0;
    for (const tine_atom *atom = bank->atoms; atom < bank->atoms + bank->count; atom++) {
        const double sounding =
            clamp(end_of(atom), first, last) - clamp(atom->onset_samples, first, last);
        live += sounding > 0;
        work += sounding * bank->channels;
    }
    return live <= MAX_LIVE_ATOMS && work <= (double)MAX_MEAN_VOICES * (double)frames;
}

void tine_bank_render(const tine_bank *bank, const tine_kernels *kernels, int64_t start,
                      int64_t frames, float *const *planes)
{
    for (int64_t done = 0; done < frames; done += SUBBAND_FRAMES) {
        float *rest[TINE_MAX_CHANNELS];
        for (int c = 0; c < bank->channels; c++)
            rest[c] = planes[c] + done;
        tine_subbands_render(bank->subbands, kernels, bank->atoms, bank->count, bank->channels,
                             start + done, (int)lmin(frames - done, SUBBAND_FRAMES), rest);
    }
}
