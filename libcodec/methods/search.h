/* The codec's pursuit core, set up with the dictionary that a job asks for. */
#ifndef TINE_METHODS_SEARCH_H
#define TINE_METHODS_SEARCH_H

#include "analysis/pursuit.h"
#include "methods/job.h"

enum { MAX_ENVELOPES = 8 * TINE_MAX_SCALES };

/* It points into itself, so it must not be moved. */
typedef struct tine_search {
    tine_envelope dictionary[MAX_ENVELOPES];
    tine_span whole;
    tine_pool *pool;
    tine_signal residual; /* starts as the job's signal */
    tine_pursuit pursuit;
    double strongest;      /* the energy of the signal's strongest peak */
    double scanned_energy; /* of the residual, when all of it was last scanned */
} tine_search;

/* Close it even after a failure. */
tine_status tine_search_open(tine_search *search, const tine_job *job);
void tine_search_close(tine_search *search);

double tine_search_residual_energy(const tine_search *search);

/* The best atoms for the residual as it now is, best first: at most *count, and 0 if there are
 * none. */
tine_status tine_search_propose(tine_search *search, double residual_energy, tine_fit *fits,
                                size_t *count);

/* Sorts by the energy removed, most first. */
void tine_fits_sort(tine_fit *fits, size_t count);

/* Makes the atoms that the pursuit holds the job's result. */
tine_status tine_search_keep(const tine_search *search, tine_job *job);

#endif
