#!/bin/sh
# Opens DeltaGLM on a double click, on Linux and macOS. Its arguments are those of `python run.py open`.
here=$(dirname "$0")

# Closing the window is how DeltaGLM is stopped, and some file managers give none.
if [ ! -t 1 ] && [ -n "$DISPLAY$WAYLAND_DISPLAY" ] && [ -z "$DELTAGLM_IN_TERMINAL" ]; then
  export DELTAGLM_IN_TERMINAL=1
  for terminal in "x-terminal-emulator -e" "gnome-terminal --" "konsole -e" "xterm -e"; do
    command -v "${terminal% *}" >/dev/null && exec $terminal "$0" "$@"
  done
fi

for python in python3 python3.14 python3.13 python3.12 python3.11 ""; do
  [ -n "$python" ] && "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
done
if [ -z "$python" ]; then
  echo "DeltaGLM demande Python 3.11 ou une version plus récente. Installez-le, puis recommencez."
  echo "DeltaGLM needs Python 3.11 or later. Install it, then try again."
elif "$python" "$here/run.py" open "$@"; then
  exit 0
fi
echo "Appuyez sur Entrée pour fermer. / Press Enter to close."
read -r _
exit 2
