/* The verbs of tine-atoms, and the options that they share.
 *
 *     static const struct option options[] = {{"rate", required_argument, NULL, OPTION_RATE},
 *                                             COMMON_OPTIONS};
 *     static const verb_syntax syntax = {help, options, take_option, OUTPUT_REQUIRED};
 *     const int status = verb_parse(argc, argv, &syntax, &settings, &files);
 *     if (status != VERB_PROCEED)
 *         return status;
 */
#ifndef TOOLS_ATOMS_VERB_H
#define TOOLS_ATOMS_VERB_H

#include <getopt.h>
#include <stdbool.h>
#include <stddef.h>

/* Each gets the arguments from its own name on, and returns the exit status. */
int verb_analyze(int argc, char **argv);
int verb_dump(int argc, char **argv);
int verb_edit(int argc, char **argv);
int verb_export(int argc, char **argv);
int verb_info(int argc, char **argv);
int verb_onsets(int argc, char **argv);
int verb_plot(int argc, char **argv);
int verb_synth(int argc, char **argv);
int verb_tag(int argc, char **argv);
int verb_voice(int argc, char **argv);

enum {
    VERB_PROCEED = -1,
    FIRST_VERB_OPTION = 256 /* the codes of a verb's own options start here */
};

/* These end every verb's options. */
// clang-format off
#define COMMON_OPTIONS                         \
    {"output", required_argument, NULL, 'o'},  \
    {"force", no_argument, NULL, 'f'},         \
    {"quiet", no_argument, NULL, 'q'},         \
    {"help", no_argument, NULL, 'h'},          \
    {NULL, 0, NULL, 0}
// clang-format on

typedef enum output_need { OUTPUT_NONE, OUTPUT_OPTIONAL, OUTPUT_REQUIRED } output_need;

typedef struct verb_syntax {
    const char *help; /* up to and including its own options; the common ones are added */
    const struct option *options;
    /* Takes one of its own options, in order. False after it has reported wrong usage. */
    bool (*take_option)(void *settings, int code, const char *value);
    output_need output;
} verb_syntax;

typedef struct verb_files {
    const char *input;
    const char *output; /* NULL if not given */
    bool force;
} verb_files;

/* Reads the options and the one input. Returns VERB_PROCEED, or the status to exit with. */
int verb_parse(int argc, char **argv, const verb_syntax *syntax, void *settings, verb_files *files);

#endif
