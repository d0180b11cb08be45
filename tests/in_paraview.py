"""For pvpython: opens the files named after the first, and lists in that one what arrived."""

import json
import sys
from pathlib import Path

from paraview import simple

found = {}
for name in sys.argv[2:]:
    reader = simple.OpenDataFile(name)
    reader.UpdatePipeline(float(max(getattr(reader, "TimestepValues", None) or [0])))
    data = reader.GetDataInformation()
    found[name] = {
        "cells": data.GetNumberOfCells(),
        "rows": data.GetNumberOfRows(),
        "bounds": data.GetBounds(),
        "on_cells": {each.Name: each.GetRange(0) for each in reader.CellData},
        "on_points": {each.Name: each.GetRange(0) for each in reader.PointData},
    }
    simple.Delete(reader)
Path(sys.argv[1]).write_text(json.dumps(found))
