#!/bin/sh
# A codec whose size and error are known: mock_codec.sh BYTES_PER_KBPS KBPS IN STREAM [EFFECT]...
#
# It pads STREAM's folder to BYTES_PER_KBPS * KBPS bytes. STREAM is a link to the decoded sound,
# which is IN with an error of 1 / KBPS of itself, and then sox's EFFECTs.
set -eu
bytes=$(($1 * $2))
gain=$(awk "BEGIN { printf \"%.12f\", 1 - 1 / $2 }")
input=$3
stream=$4
shift 4

decoded=$(dirname "$stream")/../mock.wav
sox -V1 "$input" -e float -b 32 "$decoded" vol "$gain" "$@"
ln -s ../mock.wav "$stream"
head -c $((bytes - $(printf ../mock.wav | wc -c))) /dev/zero >"$stream.padding"
