/* Text on its way into commands, CSV and HTML. */
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "base/array.h"
#include "tools/rd/command.h"
#include "tools/rd/escape.h"

static void expect_words(text_list words, const char *const *expected, int count)
{
    cr_assert_eq(words.count, count);
    for (int i = 0; i < count; i++)
        cr_assert_str_eq(words.texts[i], expected[i]);
    cr_assert_null(words.texts[count]);
    text_list_free(&words);
}

Test(command, quotes_work_as_in_a_shell_and_nothing_expands)
{
    text_list words = {0};
    const char *problem;
    const char *rest =
        command_split(" a\t'b c'\"d\\\"\\n\" e\\ f '' $HOME * '&&'&& next", &words, &problem);
    cr_assert_str_eq(rest, " next");
    expect_words(words, (const char *[]){"a", "b cd\"\\n", "e f", "", "$HOME", "*", "&&"}, 7);
}

Test(command, what_needs_a_shell_is_refused)
{
    const char *lines[] = {"a | b", "a >b", "a; b", "a &", "a 'b", "a \"b\\\""};
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        text_list words = {0};
        const char *problem = NULL;
        cr_assert_null(command_split(lines[i], &words, &problem), "%s", lines[i]);
        cr_assert_not_null(problem);
        text_list_free(&words);
    }
}

Test(command, a_value_stays_in_its_word_and_is_not_read_again)
{
    text_list words = {0};
    const char *problem;
    command_split("x --in={in}.wav {out}{other}", &words, &problem);
    const placeholder values[] = {{"{in}", "a b; '{out}"}, {"{out}", "o"}, {NULL, NULL}};
    expect_words(command_fill(&words, values),
                 (const char *[]){"x", "--in=a b; '{out}.wav", "o{other}"}, 3);
    text_list_free(&words);
}

static void expect_written(void (*write)(FILE *, const char *), const char *text,
                           const char *expected)
{
    char written[128] = "";
    FILE *out = fmemopen(written, sizeof written, "w");
    write(out, text);
    fclose(out);
    cr_assert_str_eq(written, expected);
}

Test(escape, csv_fields_are_quoted_and_never_formulas)
{
    expect_written(write_csv_text, "caf\xC3\xA9.wav", "caf\xC3\xA9.wav");
    expect_written(write_csv_text, "a,\"b\"\n", "\"a,\"\"b\"\"\n\"");
    expect_written(write_csv_text, "=1+1", "\"'=1+1\"");
    expect_written(write_csv_text, " @x", "\"' @x\"");
    expect_written(write_csv_text, "caf\xE9", "caf\xEF\xBF\xBD");
}

Test(escape, markup_stays_text)
{
    expect_written(write_json_text, "</script>\"\\\n",
                   "\"\\u003c/script\\u003e\\u0022\\u005c\\u000a\"");
    expect_written(write_html_text, "<b a='&\">", "&#60;b a=&#39;&#38;&#34;&#62;");
}

static void write_text_as_base64(FILE *out, const char *text)
{
    FILE *in = tmpfile();
    fputs(text, in);
    rewind(in);
    write_base64(out, in);
    fclose(in);
}

Test(escape, base64_matches_the_vectors_of_rfc_4648)
{
    expect_written(write_text_as_base64, "", "");
    expect_written(write_text_as_base64, "foob", "Zm9vYg==");
    expect_written(write_text_as_base64, "fooba", "Zm9vYmE=");
    expect_written(write_text_as_base64, "foobar", "Zm9vYmFy");
}
