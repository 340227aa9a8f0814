#include "tools/rd/memory.h"

#include <stdarg.h>
#include <stdlib.h>

void *must(void *allocated)
{
    if (!allocated) {
        message_error(NULL, "out of memory");
        exit(EXIT_FAILURE);
    }
    return allocated;
}

char *text_of(const char *format, ...)
{
    char *text = NULL;
    size_t size;
    FILE *stream = must(open_memstream(&text, &size));
    va_list values;
    va_start(values, format);
    vfprintf(stream, format, values);
    va_end(values);
    return must(fclose(stream) == 0 ? text : NULL);
}

void text_list_add(text_list *list, char *text)
{
    list->texts = must(realloc(list->texts, ((size_t)list->count + 2) * sizeof *list->texts));
    list->texts[list->count++] = text;
    list->texts[list->count] = NULL;
}

void text_list_free(text_list *list)
{
    for (int i = 0; i < list->count; i++)
        free(list->texts[i]);
    free(list->texts);
    *list = (text_list){0};
}
