/* Ranges and selections as users type them. Each call that fails has reported wrong usage. */
#ifndef TOOLS_ATOMS_SELECTOR_H
#define TOOLS_ATOMS_SELECTOR_H

#include <stdbool.h>
#include <tine/edit.h>

/* "LOW:HIGH", where a side that is left out is infinite. */
bool option_range(const char *option, const char *text, tine_interval *range);

/* Conditions with commas between them, as in "tonal,frequency=200:800". */
bool option_selection(const char *option, const char *text, tine_selection *selection);

#endif
