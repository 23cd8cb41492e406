"""`python -m deltaglm_core` is the `deltaglm` command."""

from deltaglm_core.cli import main

main()
