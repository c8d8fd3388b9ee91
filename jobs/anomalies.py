"""spark-submit [SPARK OPTIONS] jobs/anomalies.py EDGES -o FOLDER [OPTIONS]"""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))  # lets a checkout run without being installed
from graphsumm_core.cli.main import main

main(["anomalies", *sys.argv[1:]])
