#include "edit/births.h"

#include "base/maths.h"

static const double GATHER_S = 0.01;       /* atoms that start within this make one strike */
static const double BIRTH_MEMORY_S = 0.03; /* a strike triples the usual rate of births */
static const double SHORTEST_SCALE_S = 0.001;
static const double SOUNDING_SHARE = 0.5; /* of what still sounds, that a strike must add */
static const double FIRST_SHARE = 0.02;   /* of a strike, that its first frame must hold */
static const double STEP_S = 0.001;       /* the finder's memory fades in steps of this or more */
enum { MAX_GATHERED = 256 };

void tine_birth_finder_init(tine_birth_finder *finder, int rate_hz)
{
    *finder = (tine_birth_finder){.rate_hz = rate_hz, .frame = -INFINITY};
}

/* Weighted by frequency, or a bass note would hide a cymbal. */
static double peak_power(const tine_footprint *footprint)
{
    return footprint->energy / footprint->spread_samples *
           (footprint->frequency_rad + footprint_damping(footprint));
}

static double sudden_power(const tine_birth_finder *finder, const tine_footprint *footprint)
{
    const bool sudden =
        footprint_is_sharp(footprint) || footprint->rise_samples < GATHER_S / 4 * finder->rate_hz;
    return sudden ? peak_power(footprint) : 0;
}

static void fade_until(tine_birth_finder *finder, double frame)
{
    const double seconds = (frame - finder->frame) / finder->rate_hz;
    if (seconds < STEP_S)
        return;
    finder->frame = frame;
    finder->births *= exp(-seconds / BIRTH_MEMORY_S);
    double kept = exp(-seconds / (SHORTEST_SCALE_S * (1 << (BIRTH_SCALES - 1))));
    for (int scale = BIRTH_SCALES - 1; scale >= 0; scale--) {
        finder->sounding[scale] *= kept;
        kept *= kept;
    }
}

/* The sudden power of the atoms that start within `span_samples` of the first. */
static double gather(const tine_birth_finder *finder, const tine_atom *atoms,
                     const tine_footprint *footprints, size_t count, double span_samples)
{
    const double end = atoms[0].onset_samples + span_samples;
    double power = 0;
    for (size_t i = 0; i < count && i < MAX_GATHERED && atoms[i].onset_samples < end; i++)
        power += sudden_power(finder, &footprints[i]);
    return power;
}

static double strike_power(const tine_birth_finder *finder, const tine_atom *atoms,
                           const tine_footprint *footprints, size_t count)
{
    double needed = finder->births;
    for (int scale = 0; scale < BIRTH_SCALES; scale++)
        needed += SOUNDING_SHARE * finder->sounding[scale];
    const double first = gather(finder, atoms, footprints, count, 1);
    if (first <= FIRST_SHARE * needed)
        return 0;
    const double all = gather(finder, atoms, footprints, count, GATHER_S * finder->rate_hz);
    return all > needed && first > FIRST_SHARE * all ? all : 0;
}

double tine_birth_finder_next(tine_birth_finder *finder, const tine_atom *atoms,
                              const tine_footprint *footprints, size_t count)
{
    fade_until(finder, atoms->onset_samples);
    const double power = strike_power(finder, atoms, footprints, count);
    const double octaves = log2(footprints->spread_samples / (SHORTEST_SCALE_S * finder->rate_hz));
    finder->sounding[(int)clamp(octaves + 0.5, 0, BIRTH_SCALES - 1)] += peak_power(footprints);
    finder->births += sudden_power(finder, footprints);
    return power;
}
