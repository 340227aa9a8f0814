#include "tests/edit/sounds.h"

#include "base/maths.h"
#include "edit/sound.h"

tine_atom ring_at(double onset_samples, double frequency_rad, double damping, double amplitude)
{
    return (tine_atom){.order = 2,
                       .onset_samples = onset_samples,
                       .length_samples = INFINITY,
                       .frequency_rad = frequency_rad,
                       .damping = damping,
                       .attack = 16 * damping,
                       .gain = {{(float)amplitude, 0}}};
}

tine_atom family_atom(int family)
{
    tine_atom atom = ring_at(100, 1, 0.01, 0.5);
    atom.family = (tine_family)family;
    atom.attack = 0.04;
    if (family == TINE_GABOR)
        atom.length_samples = 1000;
    return atom;
}

static double uniform(uint32_t *seed)
{
    return (next_random(seed) >> 4 & 0xfff) / 4096.0;
}

static void add_atoms(tine_sound *sound, uint32_t *seed)
{
    for (int64_t onset = 0; onset < sound->frames; onset += 1 + (int)(300 * uniform(seed))) {
        const double partial = 0.3 * (1 + (int)(4 * uniform(seed)));
        tine_atom atom = ring_at((double)onset, partial + 0.01 * uniform(seed),
                                 exp2(-4 - 5 * uniform(seed)), 0.3 * uniform(seed));
        for (int c = 1; c < sound_channels(sound); c++)
            atom.gain[c] = (tine_gain){0, (float)(0.1 * uniform(seed))};
        cr_assert_eq(tine_sound_add_atom(sound, &atom), TINE_OK);
    }
}

static void add_noise(tine_sound *sound, uint32_t *seed)
{
    const int channels = sound_channels(sound);
    for (int64_t start = 0; start < sound->frames;) {
        tine_noise_block block = {.start = start, .left_overlap = 1, .right_overlap = 1};
        do
            block.size_index = (uint8_t)(10 * uniform(seed));
        while (start % SMALL_PACKET + block_size(block.size_index) > SMALL_PACKET);
        int edges[BANDS + 1];
        tine_band_edges(SMALL_RATE_HZ, block_size(block.size_index), edges);
        for (int band = 0; band < BANDS; band++) {
            block.angle[0][band] = channels > 1 ? ANGLES / 4 : 0;
            for (int c = 0; c < channels && edges[band] < edges[band + 1]; c++)
                block.level[c][band] = (int16_t)(UNIT_LEVEL - 60 - 16 * c + 8 * uniform(seed));
        }
        cr_assert_eq(tine_sound_add_noise(sound, &block), TINE_OK);
        start = noise_block_end(&block);
    }
}

tine_buffer busy_stream(int channels, int64_t frames, uint32_t seed)
{
    tine_header header = small_header(channels);
    header.reach_packets = 8;
    tine_sound *sound;
    cr_assert_eq(tine_sound_new(&sound, &header), TINE_OK);
    sound->frames = frames;
    add_atoms(sound, &seed);
    add_noise(sound, &seed);
    cr_assert_eq(tine_sound_add_silence(sound, (tine_sound_silence){frames / 2, frames / 2 + 40}),
                 TINE_OK);
    const tine_buffer stream = save_sound(sound);
    tine_sound_free(sound);
    return stream;
}

tine_sound *load_sound(const tine_buffer *stream)
{
    tine_sound *sound;
    cr_assert_eq(tine_sound_load(&sound, stream->bytes, stream->size, NULL, NULL), TINE_OK);
    return sound;
}

tine_buffer save_sound(tine_sound *sound)
{
    tine_buffer stream = {0};
    const tine_status status = tine_sound_save(sound, write_to_buffer, &stream);
    cr_assert_eq(status, TINE_OK, "%s", tine_strerror(status));
    return stream;
}

float *render_sound(const tine_sound *sound, unsigned layers, size_t *sample_count)
{
    float *samples;
    cr_assert_eq(tine_sound_render_new(sound, layers, &samples), TINE_OK);
    *sample_count = (size_t)(sound->frames * sound_channels(sound));
    return samples;
}

double energy_of(const float *samples, size_t count)
{
    double energy = 0;
    for (size_t n = 0; n < count; n++)
        energy += square(samples[n]);
    return energy;
}

double agreement_db(const float *reference, const float *other, size_t count)
{
    double error = 0;
    for (size_t n = 0; n < count; n++)
        error += square(reference[n] - other[n]);
    return 10 * log10(energy_of(reference, count) / error);
}
