/* Basis pursuit denoising (Sturm et al., equation 4), along the path of a falling penalty.
 *
 * An atom belongs in the solution only if its correlation with the residual exceeds the penalty.
 * So the pursuit core finds such atoms, the lasso is solved over those found so far, and the two
 * alternate until none is left. */
#include <stdlib.h>

#include "methods/lasso.h"
#include "methods/projector.h"
#include "methods/search.h"

enum { SHORTLIST = 16, MOST_ROUNDS = 12, HALVINGS = 12 };

static const double PENALTY_STEP = 0.8;
/* In a continuous dictionary some neighbour of an atom always correlates a little better. It is
 * left out unless it exceeds the penalty by this factor. */
static const double SLACK = 1.1;
/* Below this share of the signal's norm, the penalty is lost in rounding. */
static const double LEAST_PENALTY = 1e-7;

typedef struct path {
    tine_job *job;
    tine_search search;
    tine_lasso lasso;
} path;

/* Makes the lasso's atoms the job's result, and brings the residual up to date. */
static tine_status publish(path *state)
{
    tine_job *job = state->job;
    tine_lasso_prune(&state->lasso);
    for (job->count = 0; job->count < state->lasso.count; job->count++)
        job->atoms[job->count] = state->lasso.terms[job->count].atom;
    const tine_status status =
        tine_signal_subtract(&job->signal, job->atoms, job->count, &state->search.residual);
    state->lasso.residual_energy = tine_search_residual_energy(&state->search);
    return status;
}

static tine_status settle_at(path *state, double penalty)
{
    tine_lasso *lasso = &state->lasso;
    for (int round = 0;; round++) {
        tine_lasso_solve(lasso, penalty);
        tine_status status = publish(state);
        if (status != TINE_OK || round == MOST_ROUNDS || lasso->count > state->job->max_atoms)
            return status;
        tine_fit proposals[SHORTLIST];
        size_t count = SHORTLIST, added = 0;
        status = tine_search_propose(&state->search, lasso->residual_energy, proposals, &count);
        for (; status == TINE_OK && added < count &&
               proposals[added].removed > square(SLACK * penalty);
             added++)
            tine_lasso_add(lasso, &proposals[added].atom, &state->search.residual);
        if (added == 0)
            return status;
    }
}

/* The highest penalty, from `low` to a step above, whose error is within the target. */
static tine_status land_on_target(path *state, double low)
{
    double high = low / PENALTY_STEP;
    for (int i = 0; i <= HALVINGS; i++) {
        const double middle = i < HALVINGS ? (low + high) / 2 : low;
        tine_lasso_solve(&state->lasso, middle);
        *(state->lasso.residual_energy <= state->job->target_energy ? &low : &high) = middle;
    }
    return publish(state);
}

static int compare_terms(const void *first, const void *second)
{
    const tine_lasso_term *a = first, *b = second;
    return (a->norm < b->norm) - (a->norm > b->norm);
}

/* A number of atoms sets no noise level for the gains to be shrunk by, so the strongest atoms get
 * their least-squares gains. */
static tine_status keep_strongest(path *state)
{
    tine_job *job = state->job;
    qsort(state->lasso.terms, state->lasso.count, sizeof *state->lasso.terms, compare_terms);
    job->count = job->count < job->max_atoms ? job->count : job->max_atoms;
    for (size_t i = 0; i < job->count; i++)
        job->atoms[i] = state->lasso.terms[i].atom;
    return tine_fit_gains(&job->signal, job->atoms, &job->count);
}

static tine_status follow_path(path *state)
{
    const tine_job *job = state->job;
    const tine_lasso *lasso = &state->lasso;
    for (double penalty = sqrt(state->search.strongest);
         penalty > LEAST_PENALTY * sqrt(job->energy); penalty *= PENALTY_STEP) {
        tine_status status = settle_at(state, penalty);
        if (status == TINE_OK)
            status = tine_job_progress(job, lasso->count, lasso->residual_energy);
        if (status != TINE_OK)
            return status;
        if (lasso->count > job->max_atoms)
            break;
        if (lasso->residual_energy <= job->target_energy)
            return land_on_target(state, penalty);
    }
    return keep_strongest(state);
}

tine_status tine_run_basis_pursuit(tine_job *job)
{
    path state = {.job = job};
    job->capacity = job->max_atoms + SHORTLIST;
    job->atoms = calloc(job->capacity, sizeof *job->atoms);
    tine_status status = tine_search_open(&state.search, job);
    if (status == TINE_OK)
        status = job->atoms ? tine_lasso_init(&state.lasso, &job->signal, job->capacity)
                            : TINE_ERROR_MEMORY;
    if (status == TINE_OK)
        status = follow_path(&state);
    tine_lasso_free(&state.lasso);
    tine_search_close(&state.search);
    return status;
}
