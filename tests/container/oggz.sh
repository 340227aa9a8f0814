#!/bin/bash
# oggz-validate cannot know the codec, but it checks the framing of whatever we write.
set -euo pipefail
command -v oggz-validate >/dev/null || exit 77

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Takes a name, a number of frames, and then the encoder's flags. The audio is digits, as bytes.
encode() {
    seq 30000 >"$scratch/digits"
    head -c "$2" "$scratch/digits" |
        ./tine-enc -q --effort 0 --raw-rate 2000 --raw-channels 1 --raw-bits 8 "${@:3}" - \
            -o "$scratch/$1.tine"
}

# Tags that span pages even when they are deflated.
long_tags=()
for seed in 1 2; do
    long_tags+=(--tag "N=$(awk "BEGIN { srand($seed); while (n++ < 99999) printf \"%x\", 16 * rand() }")")
done

encode empty 0
encode short 1
encode plain 20000
encode tagged 9000 "${long_tags[@]}"
./tine-atoms tag --tag TITLE=Retagged "$scratch/plain.tine" -o "$scratch/retagged.tine"
cat "$scratch"/{short,plain,tagged}.tine >"$scratch/chain.tine"
for stream in "$scratch"/*.tine; do
    oggz-validate "$stream"
done

# It does notice a fault.
head -c -1 "$scratch/plain.tine" >"$scratch/cut.tine"
if oggz-validate "$scratch/cut.tine" >/dev/null 2>&1; then exit 1; fi
