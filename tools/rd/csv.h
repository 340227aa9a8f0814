/* A study as comma-separated tables. A value that does not exist is an empty field. */
#ifndef RD_CSV_H
#define RD_CSV_H

#include "tools/rd/study.h"

/* A row for each job. */
void csv_write_results(FILE *out, const study *plan);

/* Each codec against the anchor, for each metric: first over all files, then file by file. */
void csv_write_bd_rates(FILE *out, const study *plan);

/* Whether the results have such a column beside those of the metrics. */
bool csv_has_column(const char *name);

#endif
