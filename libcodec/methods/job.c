#include "methods/job.h"

#include "base/array.h"
#include "base/maths.h"

bool tine_job_is_done(const tine_job *job, size_t atoms, double residual_energy)
{
    return atoms >= job->max_atoms || residual_energy <= job->target_energy;
}

tine_status tine_job_progress(const tine_job *job, size_t atoms, double residual_energy)
{
    const tine_analysis_settings *settings = job->settings;
    const double by_atoms = (double)atoms / (double)job->max_atoms;
    /* Each decibel takes more atoms than the last: about as many more as this says. */
    const double by_energy = pow(job->target_energy / residual_energy, 0.25);
    const double share = fmin(fmax(by_atoms, by_energy), 1);
    return settings->progress && settings->progress(settings->user, share) ? TINE_ERROR_CANCELLED
                                                                           : TINE_OK;
}

tine_status tine_job_keep(tine_job *job, const tine_atom *atoms, size_t count)
{
    if (!tine_array_reserve(&job->atoms, &job->capacity, count, sizeof *atoms))
        return TINE_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++)
        job->atoms[i] = atoms[i];
    job->count = count;
    return TINE_OK;
}
