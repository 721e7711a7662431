#!/usr/bin/env bash
# Makes the pictures in this folder: it runs "mcptt demo" in a tmux server of its
# own, presses keys, and draws what tmux then shows. It needs tmux and Go.
set -euo pipefail
cd "$(dirname "$0")/../.."
command -v tmux >/dev/null || { echo "This needs tmux; install it first." >&2; exit 2; }

work=$(mktemp -d)
tmux() { command tmux -u -f /dev/null -S "$work/socket" "$@"; }
keys() { tmux send-keys "$@"; }

# await TEXT... returns once the screen shows them all, and leaves it in $work/screen.
await() {
	for _ in $(seq 600); do
		tmux capture-pane -e -N -p >"$work/screen"
		local plain missing=
		plain=$(sed $'s/\e\\[[0-9;]*m//g' "$work/screen")
		for text; do [[ $plain == *"$text"* ]] || missing=$text; done
		[[ $missing ]] || return 0
		sleep 0.1
	done
	printf 'The screen never showed "%s":\n%s\n' "$missing" "$plain" >&2
	return 1
}

draw() { "$work/picture" <"$work/screen" >"docs/pictures/$1.svg"; }

# The program ends with its terminal, and the server with its only session.
trap 'tmux kill-session 2>/dev/null || true; rm -rf "$work"' EXIT
go build -o "$work/" ./cmd/mcptt ./ui/internal/picture
tmux new-session -d -x 80 -y 24 env -u NO_COLOR LC_ALL=C.UTF-8 XDG_STATE_HOME="$work" "$work/mcptt" demo

await "(•) fire-1" "c call"
keys Escape # dismisses the notices of a build without sound devices
sleep 0.3
keys ":input tone" Enter Down x Down x e
await "Make an EMERGENCY call to carol, dave?"
keys y
await "carol is talking"
await "Floor idle"
keys Space
await "YOU HAVE THE FLOOR" "29 s left"
draw first-to-answer

keys Space l
await "Floor Release" "carol is talking"
sleep 1.2 # for the talk burst to grow
tmux resize-window -x 100 -y 34
await " INVITE " "200 OK" "Floor Release"
draw trace

tmux resize-window -x 80 -y 24
keys q e
await "Cancel the emergency"
keys y
await "MEPP 3 → 1"
keys h Down Down Down Enter
await "Chat · ops-chat" "in the call"
keys Up Enter
await "4 in the call"
keys e
await "Declare an EMERGENCY"
keys '!'
await "MEA  2 → 3"
sleep 3
await "LISTEN" "speaker ▮▮▮▮▮"
draw screen

keys q
while tmux has-session 2>/dev/null; do sleep 0.1; done
