/* A study as one HTML file that needs nothing else: page, data, scripts and audio. */
#ifndef RD_REPORT_H
#define RD_REPORT_H

#include "tools/rd/study.h"

/* The page without its data, as report/embed.sh joins it. */
extern const unsigned char report_page[];

void report_write(FILE *out, const study *plan);

#endif
