#include "tools/rd/study.h"

#include <math.h>
#include <stdlib.h>

static const struct {
    const char *name, *title, *about;
    bool lower_is_better;
} built_in_metrics[BUILT_IN_METRICS] = {
    [SNR] = {"snr_db", "SNR", "Signal over error, in dB, for the whole file.", false},
    [SEGMENTAL_SNR] = {"segsnr_db", "Segmental SNR",
                       "The mean SNR of 20 ms segments, in dB: quiet passages count as much as "
                       "loud ones.",
                       false},
    [BAND_SNR] = {"subband_snr_db", "Sub-band SNR",
                  "The mean SNR of the octave bands, in dB: treble counts as much as bass.", false},
    [NOISE_TO_MASK] = {"nmr_db", "Noise-to-mask ratio",
                       "Error over the masking threshold, in dB. " NMR_CAVEAT, true},
    [PRE_ECHO] = {"pre_echo_db", "Pre-echo",
                  "Error in the 20 ms before an attack, in dB against the attack. Files with no "
                  "attack have no value.",
                  true},
};

void study_init(study *plan)
{
    *plan = (study){.metric_count = BUILT_IN_METRICS};
    for (int m = 0; m < BUILT_IN_METRICS; m++)
        plan->metrics[m] = (metric){.name = text_of("%s", built_in_metrics[m].name),
                                    .title = built_in_metrics[m].title,
                                    .about = built_in_metrics[m].about,
                                    .lower_is_better = built_in_metrics[m].lower_is_better};
}

void study_make_jobs(study *plan)
{
    plan->jobs = must(calloc((size_t)study_job_count(plan), sizeof *plan->jobs));
    for (int j = 0; j < study_job_count(plan); j++) {
        job *task = &plan->jobs[j];
        task->rate = j % plan->rate_count;
        task->codec = j / plan->rate_count % plan->codec_count;
        task->item = j / plan->rate_count / plan->codec_count;
        task->target_kbps = plan->rates_kbps[task->rate];
        for (int m = 0; m < MAX_METRICS; m++)
            task->scores[m] = NAN;
    }
}

void codec_free(codec *unused)
{
    free(unused->name);
    text_list_free(&unused->encode);
    text_list_free(&unused->decode);
}

void study_free(study *plan)
{
    for (int j = 0; plan->jobs && j < study_job_count(plan); j++)
        free(plan->jobs[j].problem);
    for (int i = 0; i < plan->item_count; i++)
        free(plan->items[i].path);
    for (int c = 0; c < plan->codec_count; c++)
        codec_free(&plan->codecs[c]);
    for (int m = 0; m < plan->metric_count; m++) {
        free(plan->metrics[m].name);
        text_list_free(&plan->metrics[m].judge);
    }
    text_list_free(&plan->omissions);
    free(plan->jobs);
    free(plan->items);
    free(plan->scratch);
}

bool job_complain(job *task, const char *problem)
{
    char *earlier = task->problem;
    task->problem = earlier ? text_of("%s; %s", earlier, problem) : text_of("%s", problem);
    free(earlier);
    return false;
}

static curve curve_of(const study *plan, int item_index, int codec_index, int metric_index)
{
    const int first = (item_index * plan->codec_count + codec_index) * plan->rate_count;
    const double sign = plan->metrics[metric_index].lower_is_better ? -1 : 1;
    curve result = {0};
    for (const job *task = &plan->jobs[first]; task < &plan->jobs[first + plan->rate_count]; task++)
        if (job_has_scores(task))
            result.points[result.count++] =
                (curve_point){task->kbps, sign * task->scores[metric_index]};
    return result;
}

comparison study_compare(const study *plan, int item_index, int metric_index, int anchor, int test)
{
    const int first = item_index == ALL_ITEMS ? 0 : item_index;
    const int end = item_index == ALL_ITEMS ? plan->item_count : item_index + 1;
    comparison result = {0};
    double log_rates = 0, gains = 0;
    for (int i = first; i < end; i++) {
        const curve theirs = curve_of(plan, i, anchor, metric_index);
        const curve ours = curve_of(plan, i, test, metric_index);
        const double log_rate = bd_log_rate(&theirs, &ours), gain = bd_score(&theirs, &ours);
        if (!isnan(log_rate)) {
            log_rates += log_rate;
            result.rate_items++;
        }
        if (!isnan(gain)) {
            gains += gain;
            result.score_items++;
        }
    }
    result.rate_percent = result.rate_items ? 100 * expm1(log_rates / result.rate_items) : NAN;
    result.score_gain = result.score_items ? gains / result.score_items : NAN;
    return result;
}
