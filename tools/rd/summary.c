#include "tools/rd/summary.h"

#include <string.h>

#include "base/maths.h"

enum { CELL_WIDTH = 15 };

static int width_of(const char *text, int least)
{
    return imax((int)strlen(text), least);
}

static void print_padded(FILE *out, const char *text, int before, int after)
{
    fprintf(out, "%*s", imax(0, before - (int)strlen(text)), "");
    print_escaped(out, text);
    fprintf(out, "%*s", imax(0, after - (int)strlen(text)), "");
}

static void print_cell(FILE *out, const study *plan, int metric_index, int test)
{
    const comparison delta = study_compare(plan, ALL_ITEMS, metric_index, plan->anchor, test);
    char cell[64] = "-";
    if (delta.rate_items == plan->item_count)
        snprintf(cell, sizeof cell, "%+.1f%%", delta.rate_percent);
    else if (delta.rate_items)
        snprintf(cell, sizeof cell, "(%d) %+.1f%%", delta.rate_items, delta.rate_percent);
    print_padded(out, cell, 1 + width_of(plan->metrics[metric_index].name, CELL_WIDTH), 0);
}

void summary_print(FILE *out, const study *plan)
{
    if (plan->codec_count < 2 || plan->rate_count < 2) {
        fputs("BD-rates need two codecs and two rates.\n" NMR_CAVEAT "\n", out);
        return;
    }
    fputs("BD-rate against ", out);
    print_escaped(out, plan->codecs[plan->anchor].name);
    fputs(": bytes for the same score, so less is better\n\n", out);

    int name_width = 0;
    for (int c = 0; c < plan->codec_count; c++)
        name_width = width_of(plan->codecs[c].name, name_width);
    print_padded(out, "", 0, name_width);
    for (int m = 0; m < plan->metric_count; m++)
        print_padded(out, plan->metrics[m].name, 1 + width_of(plan->metrics[m].name, CELL_WIDTH),
                     0);
    fputc('\n', out);
    for (int c = 0; c < plan->codec_count; c++) {
        if (c == plan->anchor)
            continue;
        print_padded(out, plan->codecs[c].name, 0, name_width);
        for (int m = 0; m < plan->metric_count; m++)
            print_cell(out, plan, m, c);
        fputc('\n', out);
    }
    fprintf(out, "\n(N): the curves overlap on only N of the %d files. -: on none.\n%s\n",
            plan->item_count, NMR_CAVEAT);
}
