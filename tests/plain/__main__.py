"""`python -m tests.plain MODEL [PRUNING]` synthesises and prints the sizes as JSON. The benchmarks time this."""

import json
import sys

from nsclang.model.loader import load
from tests.plain import synthesise

result = synthesise(load(sys.argv[1]), pruning=sys.argv[2] if len(sys.argv) > 2 else "lost")
print(json.dumps(result._asdict() | {"supervisor": result.supervisor and result.supervisor.size}))
