#include <criterion/criterion.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "tools/rd/process.h"

static process_result result;

static bool run_script(char *script, process_limits limits)
{
    return process_run((char *[]){"sh", "-c", script, NULL}, limits, &result);
}

static const process_limits patient = {.timeout_s = 60};

Test(process, keeps_the_last_line_of_much_output)
{
    cr_assert(run_script("seq 50000; seq 50000 >&2; printf 'score 4.5\\r\\n\\n'", patient));
    cr_assert_str_eq(result.last_line, "score 4.5");
}

Test(process, says_how_a_program_failed)
{
    cr_assert_not(run_script("echo one >&2; echo two >&2; exit 3", patient));
    cr_assert_str_eq(result.problem, "sh exited 3: two");
    cr_assert(result.refused);
    cr_assert_not(run_script("kill -9 $$", patient));
    cr_assert_str_eq(result.problem, "sh died of signal 9");
    cr_assert_not(result.refused);
    cr_assert_not(process_run((char *[]){"/no/such-program", NULL}, patient, &result));
    cr_assert_not_null(strstr(result.problem, "cannot run such-program"));
}

Test(process, input_is_empty)
{
    cr_assert(run_script("wc -c | tr -d ' '", patient));
    cr_assert_str_eq(result.last_line, "0");
}

Test(process, a_timeout_ends_the_children_too)
{
    /* They inherit the pipe, which hangs up only when none of them is left. */
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    cr_assert_not(run_script("sleep 100 & sleep 100", (process_limits){.timeout_s = 0.2}));
    cr_assert_str_eq(result.problem, "sh timed out after 0.2 s");
    close(ends[1]);
    cr_assert_eq(poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, 20000), 1);
    close(ends[0]);
}

Test(process, a_child_left_behind_does_not_hold_up_the_job)
{
    cr_assert(run_script("sleep 100 & echo done", patient));
    cr_assert_str_eq(result.last_line, "done");
}

Test(process, stops_when_asked)
{
    const atomic_int stop = 1;
    cr_assert_not(run_script("sleep 100", (process_limits){60, &stop}));
    cr_assert_str_eq(result.problem, "sh was interrupted");
}
