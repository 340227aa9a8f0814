/* A sound as a granular instrument and its score, as da Silva derives them for SOM-G. */
#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/maths.h"
#include "edit/sound.h"

enum {
    CONTROL_FRAMES = 32,
    REST_FRAMES = 256, /* in a note: a whole number of control periods */
    REST_STEPS = 999   /* either side of zero, within a note */
};
static const double TAIL_DB = 80;

/* Csound starts notes only between control periods, so a grain is told how late it is within one.
 * Its clock counts frames, which keeps it exact. */
static const char GRAIN[] =
    "; p4 delay (s)  p5 duration (s)  p6 frequency (Hz)  p7 damping (1/s)  p8 attack (1/s)\n"
    "; p9 order  p10 family (0 REDS, 1 gammatone, 2 FOF, 3 Gabor, 4 Dirac)\n"
    "; then an amplitude and a phase (rad) for each channel\n"
    "instr 1\n"
    "  aframe line -p4 * sr, 1, sr - p4 * sr\n"
    "  aon = limit(aframe * 1e6 + 2, 0, 1) * limit((p5 * sr - aframe) * 1e6 - 1, 0, 1)\n"
    "  at = limit(aframe / sr, 0, p5)\n"
    "  aenvelope = aon\n"
    "  if p10 <= 2 then\n"
    "    aenvelope *= exp(at * -p7)\n"
    "  endif\n"
    "  if p10 == 0 && p9 > 0 then\n"
    "    aenvelope *= pow(1 - exp(at * -p8), p9)\n"
    "  elseif p10 == 1 && p9 > 0 then\n"
    "    aenvelope *= pow(at * p7, p9)\n"
    "  elseif p10 == 2 then\n"
    "    aenvelope *= (1 - cos(limit(at * p8, 0, $M_PI))) / 2\n"
    "  elseif p10 == 3 then\n"
    "    adeviations = (at - p5 / 2) * p7\n"
    "    aenvelope *= exp(adeviations * adeviations * -0.5)\n"
    "  endif\n"
    "  aangle = at * (2 * $M_PI * p6)\n";

static const char REST[] = "; What the sound holds beside atoms, as samples: p4 channel  p5 scale\n"
                           "instr 2\n"
                           "  isamples[] passign 6\n"
                           "  knext init 0\n"
                           "  aout init 0\n"
                           "  kframe = 0\n"
                           "  while kframe < ksmps && knext < lenarray(isamples) do\n"
                           "    aout[kframe] = isamples[knext] * p5\n"
                           "    kframe += 1\n"
                           "    knext += 1\n"
                           "  od\n"
                           "  outch p4, aout\n"
                           "endin\n";

typedef struct printer {
    tine_write_fn write;
    void *user;
    tine_status status;
} printer;

__attribute__((format(printf, 2, 3))) static void print(printer *p, const char *format, ...)
{
    char text[sizeof GRAIN];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!p->status && (length < 0 || p->write(p->user, text, (size_t)length)))
        p->status = TINE_ERROR_WRITE;
}

static void print_orchestra(printer *p, tine_format format, bool has_rest)
{
    enum { FIRST_GAIN_FIELD = 11 };
    print(p, "<CsoundSynthesizer>\n<CsOptions>\n--nodisplays --format=wav:float\n</CsOptions>\n");
    print(p, "<CsInstruments>\nsr = %d\nksmps = %d\nnchnls = %d\n0dbfs = 1\n\n", format.rate_hz,
          CONTROL_FRAMES, format.channels);
    print(p, "%s", GRAIN);
    for (int c = 0; c < format.channels; c++)
        print(p, "  outch %d, aenvelope * cos(aangle + p%d) * p%d\n", c + 1,
              FIRST_GAIN_FIELD + 2 * c + 1, FIRST_GAIN_FIELD + 2 * c);
    print(p, "endin\n\n%s</CsInstruments>\n", has_rest ? REST : "");
}

static void print_grain(printer *p, const tine_sound *sound, const tine_atom *atom)
{
    const double rate_hz = sound_rate_hz(sound);
    const double life = tine_atom_decay_samples(atom, TAIL_DB);
    const double start = floor(fmax(atom->onset_samples, 0) / CONTROL_FRAMES) * CONTROL_FRAMES;
    const double end = fmin(atom->onset_samples + life, (double)sound->frames);
    if (end <= start)
        return;
    const double duration =
        atom->family == TINE_GABOR ? atom->length_samples : end - atom->onset_samples;
    print(p, "i 1 %.12g %.9g %.15g %.15g %.12g %.8g %.8g %d %d", start / rate_hz,
          ceil((end - start) / CONTROL_FRAMES) * CONTROL_FRAMES / rate_hz,
          (atom->onset_samples - start) / rate_hz, duration / rate_hz,
          atom->frequency_rad / TWO_PI * rate_hz, atom->damping * rate_hz, atom->attack * rate_hz,
          atom->order, (int)atom->family);
    for (const tine_gain *gain = atom->gain; gain < atom->gain + sound_channels(sound); gain++)
        print(p, " %.7g %.7g", hypotf(gain->re, gain->im), atan2f(gain->im, gain->re));
    print(p, "\n");
}

static void print_rest(printer *p, const tine_sound *sound, const float *samples, int channel,
                       int64_t start)
{
    const int channels = sound_channels(sound);
    const int64_t end = lmin(start + REST_FRAMES, sound->frames);
    double peak = 0;
    for (int64_t n = start; n < end; n++)
        peak = fmax(peak, fabsf(samples[n * channels + channel]));
    if (peak == 0)
        return;
    const int64_t padded = (end - start + CONTROL_FRAMES - 1) / CONTROL_FRAMES * CONTROL_FRAMES;
    print(p, "i 2 %.12g %.9g %d %.7g", (double)start / sound_rate_hz(sound),
          (double)padded / sound_rate_hz(sound), channel + 1, peak / REST_STEPS);
    for (int64_t n = start; n < start + padded; n++)
        print(p, " %ld", n < end ? lround(samples[n * channels + channel] / peak * REST_STEPS) : 0);
    print(p, "\n");
}

static void print_file(printer *p, const tine_sound *sound, const tine_atom *atoms,
                       const float *rest)
{
    print_orchestra(p, sound->header.format, rest != NULL);
    print(p, "<CsScore>\nf 0 %.12g\n",
          ceil((double)sound->frames / CONTROL_FRAMES) * CONTROL_FRAMES / sound_rate_hz(sound));
    for (size_t i = 0; atoms && i < sound->count; i++)
        print_grain(p, sound, &atoms[i]);
    for (int64_t start = 0; rest && start < sound->frames; start += REST_FRAMES)
        for (int c = 0; c < sound_channels(sound); c++)
            print_rest(p, sound, rest, c, start);
    print(p, "e\n</CsScore>\n</CsoundSynthesizer>\n");
}

tine_status tine_sound_export_csound(const tine_sound *sound, unsigned layers, tine_write_fn write,
                                     void *user)
{
    tine_sound_info info;
    tine_sound_describe(sound, &info);
    const unsigned others = layers & info.layers & ~(unsigned)TINE_LAYER_ATOMS;
    float *rest = NULL;
    printer p = {write, user, others ? tine_sound_render_new(sound, others, &rest) : TINE_OK};
    tine_atom *atoms = tine_sound_heard_atoms(sound);
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!atoms || !plain)
        p.status = TINE_ERROR_MEMORY;
    if (!p.status) {
        const locale_t callers = uselocale(plain);
        print_file(&p, sound, layers & TINE_LAYER_ATOMS ? atoms : NULL, rest);
        uselocale(callers);
    }
    if (plain)
        freelocale(plain);
    free(atoms);
    free(rest);
    return p.status;
}
