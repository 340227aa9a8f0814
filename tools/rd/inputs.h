/* The files of a study, from the command line's files and folders. */
#ifndef RD_INPUTS_H
#define RD_INPUTS_H

#include "tools/rd/study.h"

/* Folders are searched to any depth, in order of name, for files with an audio extension; hidden
 * entries and links to folders are passed over. A file that is named twice counts once. Returns
 * false if a path was missing or a folder held no audio; the other files are added all the same. */
bool inputs_collect(study *plan, char *const *paths, int path_count);

#endif
