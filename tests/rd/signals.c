#include "tests/rd/signals.h"

#include <criterion/criterion.h>
#include <stdlib.h>

#include "base/maths.h"

recording silence(int rate_hz, int channels, double seconds)
{
    recording sound;
    const tine_format format = {.rate_hz = rate_hz, .channels = channels};
    cr_assert(recording_init(&sound, format, (size_t)lround(seconds * rate_hz)));
    return sound;
}

static size_t sample_at(const recording *sound, double seconds)
{
    const int64_t frame = lmin(lround(seconds * sound->format.rate_hz), (int64_t)sound->frames);
    return (size_t)frame * (size_t)sound->format.channels;
}

void add_sine(recording *sound, double hz, double amplitude, double start_s, double end_s)
{
    for (size_t i = sample_at(sound, start_s); i < sample_at(sound, end_s); i++) {
        const size_t frame = i / (size_t)sound->format.channels;
        sound->samples[i] +=
            (float)(amplitude * sin(TWO_PI * hz * (double)frame / sound->format.rate_hz));
    }
}

void add_noise(recording *sound, double rms, unsigned seed, double start_s, double end_s)
{
    unsigned short state[3] = {1, 2, (unsigned short)seed};
    for (size_t i = sample_at(sound, start_s); i < sample_at(sound, end_s); i++)
        sound->samples[i] += (float)(rms * sqrt(12) * (erand48(state) - 0.5));
}

recording scaled(const recording *sound, double gain)
{
    recording copy;
    cr_assert(recording_init(&copy, sound->format, sound->frames));
    for (size_t i = 0; i < recording_samples(sound); i++)
        copy.samples[i] = (float)(gain * sound->samples[i]);
    return copy;
}
