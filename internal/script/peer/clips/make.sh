#!/bin/sh
# Remakes the peers' speech as 16 kHz µ-law WAV files. Needs espeak-ng and sox.
set -eu
cd "$(dirname "$0")"

# clip FILE VOICE TEXT; the silence at the end is cut off, and -D keeps the output repeatable.
clip() {
	espeak-ng -v "$2" -s 170 --stdout "$3" |
		sox -V1 -D -t wav - -c 1 -e mu-law "$1.wav" gain -3 rate 16000 \
			reverse silence 1 0.01 0.5% reverse gain -n -4 pad 0.04 0.06
}

clip bob-greeting en-us "Bob here, go ahead."
clip bob-reply en-us "Loud and clear, Alice."
clip bob-emergency en-us "Emergency received."
clip carol-greeting en-gb+f3 "This is Carol."
clip carol-reply en-gb+f3 "Understood, on my way."
clip carol-emergency en-gb+f3 "Carol here, sending help."
clip dave-greeting en-gb+m3 "Dave speaking."
clip dave-reply en-gb+m3 "Copy that, Alice."
clip dave-emergency en-gb+m3 "Dave here, stay calm."

clip control-1 en-gb+f2 "Medic two, status?"
clip medic-2-1 en-us+m2 "On scene, one patient."
clip control-2 en-gb+f2 "Do you need backup?"
clip medic-2-2 en-us+m2 "Negative, all is well."
clip unit-4-1 en-us+f4 "North gate is clear."
clip unit-9-1 en-gb+m1 "Copy, heading east."
clip unit-4-2 en-us+f4 "Meet me at the bridge."
clip unit-9-2 en-gb+m1 "Two minutes out."
