/* The codecs and judges of a study, from the command line's words.
 *
 * Each call returns false after reporting wrong usage. A codec or judge whose program is missing is
 * no such case: it is named in a warning and in the study's omissions, and left out. */
#ifndef RD_LINEUP_H
#define RD_LINEUP_H

#include "tools/rd/study.h"

#define ALL_PEERS "opus,vorbis,mp3,aac"

/* "NAME=FLAGS" or "FLAGS". tine-enc and tine-dec are taken from beside the program that was started
 * as `own_path`, or else from PATH. */
bool lineup_add_tine(study *plan, const char *text, const char *own_path);

/* A list such as ALL_PEERS, or "none". */
bool lineup_add_peers(study *plan, const char *names);

/* "NAME=ENCODER && DECODER" */
bool lineup_add_codec(study *plan, const char *text);

/* "NAME=COMMAND" */
bool lineup_add_judge(study *plan, const char *text, bool lower_is_better);

/* Its index, or -1. */
int lineup_find_codec(const study *plan, const char *name);

#endif
