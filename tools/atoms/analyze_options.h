/* The command line of tine-atoms analyze. */
#ifndef TOOLS_ATOMS_ANALYZE_OPTIONS_H
#define TOOLS_ATOMS_ANALYZE_OPTIONS_H

#include <tine/analysis.h>

#include "tools/atoms/verb.h"

enum { MAX_GIVEN_ONSETS = 4096 };

typedef struct analyze_options {
    verb_files files;
    const char *residual_path; /* may be NULL */
    bool mono;
    tine_analysis_settings settings; /* but for the format and the onsets */
    double scales_s[TINE_MAX_SCALES];
    double onsets_s[MAX_GIVEN_ONSETS];
    size_t onset_count;
    bool has_method, has_lambda, has_dictionary;
} analyze_options;

/* Returns VERB_PROCEED, or the status to exit with. */
int analyze_options_parse(int argc, char **argv, analyze_options *options);

#endif
