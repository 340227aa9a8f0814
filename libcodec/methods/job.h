/* One call of tine_analyze, as its methods see it. */
#ifndef TINE_METHODS_JOB_H
#define TINE_METHODS_JOB_H

#include <stdbool.h>
#include <tine/analysis.h>

#include "methods/signal.h"

typedef struct tine_job {
    const tine_analysis_settings *settings;
    tine_signal signal; /* scaled to a peak of about 1, and not silent */
    double energy;
    size_t max_atoms;     /* the caller's or the method's, whichever is lower */
    double target_energy; /* of the residual, at which to stop */

    /* The result. */
    tine_atom *atoms;
    size_t count, capacity;
} tine_job;

bool tine_job_is_done(const tine_job *job, size_t atoms, double residual_energy);

/* Tells the caller how far a state is. Fails only with TINE_ERROR_CANCELLED. */
tine_status tine_job_progress(const tine_job *job, size_t atoms, double residual_energy);

/* Makes a copy of the atoms the result. */
tine_status tine_job_keep(tine_job *job, const tine_atom *atoms, size_t count);

/* The methods. */
tine_status tine_run_cyclic(tine_job *job);
tine_status tine_run_greedy(tine_job *job); /* mp, omp and oomp */
tine_status tine_run_basis_pursuit(tine_job *job);
tine_status tine_run_subspace(tine_job *job); /* eds and the pdds methods */

#endif
