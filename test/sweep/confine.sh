#!/bin/sh
# confine.sh SECONDS [NAME=VALUE ...] PROGRAM [ARGUMENT ...]
# Runs a test binary with no network but loopback. The limit is on processor time, so a busy machine changes no verdict.
exec unshare --map-root-user --net sh -c 'ip link set lo up && ulimit -t "$0" && exec env "$@"' "$@"
