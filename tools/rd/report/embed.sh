#!/bin/sh
# Prints FOLDER/page.html, with the files that it includes, as a C array.
set -eu
folder=$1

page=$(awk -v folder="$folder" '
    $1 == "/*" && $2 == "include" {
        while ((status = getline line < (folder "/" $3)) > 0)
            print line
        if (status < 0)
            exit 1
        next
    }
    { print }' "$folder/page.html")

echo '#include "tools/rd/report.h"'
echo 'const unsigned char report_page[] = {'
printf '%s\n' "$page" | od -An -v -tu1 | sed 's/[0-9][0-9]*/&,/g'
echo '0};'
