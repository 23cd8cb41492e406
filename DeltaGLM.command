#!/bin/sh
# macOS opens a file with this ending in its Terminal, on a double click.
exec sh "$(dirname "$0")/DeltaGLM.sh" "$@"
