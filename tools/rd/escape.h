/* Writes other people's text so that it stays text. Bytes that are not UTF-8 become U+FFFD. */
#ifndef RD_ESCAPE_H
#define RD_ESCAPE_H

#include <stdio.h>

/* One field. If a spreadsheet would take it for a formula, an apostrophe comes first. */
void write_csv_text(FILE *out, const char *text);

/* A quoted string that is also safe inside an HTML script element. */
void write_json_text(FILE *out, const char *text);

/* For an HTML element's content, or a quoted attribute. */
void write_html_text(FILE *out, const char *text);

/* Copies the rest of `in` as base64. */
void write_base64(FILE *out, FILE *in);

#endif
