#include "tools/rd/command.h"

#include <stdlib.h>
#include <string.h>

#define BLANKS " \t\r\n"

/* Copies one word without its quotes. Returns where it ends, or NULL. */
static const char *read_word(const char *at, char *word, const char **problem)
{
    char quote = 0;
    for (; *at && (quote || !strchr(BLANKS "&", *at)); at++) {
        if (!quote && strchr("|<>;", *at)) {
            *problem = "no shell runs it, so | < > and ; do nothing: quote them, or use a script";
            return NULL;
        }
        if (*at == quote)
            quote = 0;
        else if (!quote && (*at == '\'' || *at == '"'))
            quote = *at;
        else if (*at == '\\' && at[1] && (!quote || (quote == '"' && strchr("\"\\", at[1]))))
            *word++ = *++at;
        else
            *word++ = *at;
    }
    *word = '\0';
    *problem = "a quote is not closed";
    return quote ? NULL : at;
}

const char *command_split(const char *line, text_list *words, const char **problem)
{
    for (const char *at = line; at;) {
        at += strspn(at, BLANKS);
        if (!*at)
            return at;
        if (*at == '&') {
            *problem = "no shell runs it, so a single & does nothing: quote it";
            return at[1] == '&' ? at + 2 : NULL;
        }
        char *word = must(calloc(strlen(at) + 1, 1));
        at = read_word(at, word, problem);
        text_list_add(words, word);
    }
    return NULL;
}

bool command_mentions(const text_list *words, const char *mark)
{
    for (int i = 0; i < words->count; i++)
        if (strstr(words->texts[i], mark))
            return true;
    return false;
}

static char *fill_word(const char *word, const placeholder *placeholders)
{
    char *filled = NULL;
    size_t size;
    FILE *stream = must(open_memstream(&filled, &size));
    while (*word) {
        const placeholder *found = placeholders;
        while (found->mark && strncmp(word, found->mark, strlen(found->mark)) != 0)
            found++;
        if (found->mark) {
            fputs(found->value, stream);
            word += strlen(found->mark);
        } else {
            fputc(*word++, stream);
        }
    }
    return must(fclose(stream) == 0 ? filled : NULL);
}

text_list command_fill(const text_list *words, const placeholder *placeholders)
{
    text_list filled = {0};
    for (int i = 0; i < words->count; i++)
        text_list_add(&filled, fill_word(words->texts[i], placeholders));
    return filled;
}
