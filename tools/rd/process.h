/* Runs a program, with no shell, and keeps the end of what it prints. Any thread may call it. */
#ifndef RD_PROCESS_H
#define RD_PROCESS_H

#include <stdatomic.h>
#include <stdbool.h>

enum { PROCESS_TAIL_BYTES = 512 };

typedef struct process_limits {
    double timeout_s;
    const atomic_int *stop; /* the program is ended once this is not 0; may be NULL */
} process_limits;

typedef struct process_result {
    double wall_s, cpu_s;
    bool refused;                         /* it ran to its end, and exited with an error */
    char last_line[PROCESS_TAIL_BYTES];   /* of standard output that is not blank */
    char problem[2 * PROCESS_TAIL_BYTES]; /* after a failure, as in "lame exited 1: ..." */
} process_result;

/* True if the program exits 0 within the limits. Its standard input is empty, and whatever it
 * started ends with it. */
bool process_run(char *const argv[], process_limits limits, process_result *result);

/* Whether process_run would find the program: as a path if it has a slash, or else on PATH. */
bool process_can_run(const char *program);

#endif
