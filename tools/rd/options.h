/* tine-rd's command line. */
#ifndef RD_OPTIONS_H
#define RD_OPTIONS_H

#include "tools/rd/study.h"

typedef struct options {
    const char *folder; /* for the results */
    bool overwrite, quiet;
    bool all_present; /* whether every codec and judge that the user asked for can run */
    char *const *inputs;
    int input_count;
} options;

enum { OPTIONS_PROCEED = -1 };

/* Fills in all of the study but its files. Returns OPTIONS_PROCEED, or the exit status. */
int options_parse(int argc, char **argv, options *chosen, study *plan);

#endif
