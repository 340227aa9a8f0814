/* One job: encode, count the bytes, decode, align, measure and judge. */
#ifndef RD_JOB_H
#define RD_JOB_H

#include "tools/rd/noise_to_mask.h"
#include "tools/rd/process.h"
#include "tools/rd/study.h"

/* What the jobs of one file share. Every codec and judge gets the same plain WAV copy, so tags cost
 * no codec any bytes, and no program ever sees the file's own name. */
typedef struct source {
    recording sound;
    tine_mask *mask;
    char *wav_path;
} source;

/* Fills in the job, whatever happens. Jobs may run side by side. */
void job_run(const study *plan, job *task, const source *reference, process_limits limits);

#endif
