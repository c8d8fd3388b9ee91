#!/usr/bin/env python
"""spark-submit [SPARK OPTIONS] "$(command -v graphsumm-submit.py)" COMMAND [ARGUMENTS]. The wheel installs it."""

from graphsumm_core.cli.main import main

main()
