"""Whether pykentron, a kernel that mends nothing it reads, takes STEP files as valid solids.

second_opinion.py FILE... prints, for each, the volume of its one valid solid, or "invalid".
"""

import sys

from pykentron import importers

for name in sys.argv[1:]:
    solids = importers.importStep(name).solids().vals()
    print(solids[0].Volume() if len(solids) == 1 and solids[0].isValid() else "invalid")
