/* The atom table. What is refused must be explained, and what is read must play and be written. */
#include <string.h>
#include <tine/table.h>

#include "container/bytes.h"
#include "tests/fuzz/targets.h"

static int append(void *buffer, const void *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        tine_put_byte(buffer, ((const uint8_t *)bytes)[i]);
    return 0;
}

static void play(const tine_table *table)
{
    enum { FRAMES = 100 };
    float samples[TINE_MAX_CHANNELS][FRAMES] = {{0}}, *planes[TINE_MAX_CHANNELS];
    for (int c = 0; c < TINE_MAX_CHANNELS; c++)
        planes[c] = samples[c];
    promise(tine_table_length(table) >= -1, "a table has a length, or none");
    promise(tine_atoms_render(table->atoms, table->count, table->format.channels, 0, FRAMES,
                              planes) == TINE_OK,
            "a table plays");
}

int fuzz_table(const uint8_t *bytes, size_t size)
{
    tine_table table, again;
    tine_table_report report;
    if (tine_table_read(&table, bytes, size, NULL, &report) != TINE_OK) {
        promise(report.message[0] && !table.atoms, "a refusal has a cause, and leaves nothing");
        for (const char *at = report.message; *at; at++)
            promise(*at >= ' ' && *at <= '~', "a message is one line of ASCII");
        return 0;
    }
    play(&table);
    tine_buffer text = {0};
    promise(tine_table_write(&table, size % 4, NULL, 0, append, &text) == TINE_OK,
            "a table can be written");
    promise(tine_table_read(&again, text.bytes, text.size, NULL, &report) == TINE_OK,
            report.message);
    promise(again.count == table.count && again.frames == table.frames,
            "a table survives a round trip");
    free(text.bytes);
    tine_table_free(&again);
    tine_table_free(&table);
    return 0;
}
