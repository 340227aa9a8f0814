/* The tables that end a run. */
#ifndef RD_SUMMARY_H
#define RD_SUMMARY_H

#include "tools/rd/study.h"

void summary_print(FILE *out, const study *plan);

#endif
