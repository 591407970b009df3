"""Quarto runs this before and after it renders.

Quarto writes its parameters into the notebook itself, where they would silently apply to every later run.
"""

import json
from pathlib import Path


def is_quartos(cell: dict) -> bool:
    tagged = "injected-parameters" in cell["metadata"].get("tags", [])
    return tagged and "".join(cell["source"]).startswith("# Injected Parameters")


for path in Path(__file__).parent.glob("*.ipynb"):
    notebook = json.loads(path.read_bytes())
    if any(map(is_quartos, notebook["cells"])):
        notebook["cells"] = [cell for cell in notebook["cells"] if not is_quartos(cell)]
        notebook["metadata"].pop("papermill", None)
        for cell in notebook["cells"]:
            if cell["cell_type"] == "code":
                cell.update(outputs=[], execution_count=None)
        path.write_bytes(json.dumps(notebook, indent=1, ensure_ascii=False).encode() + b"\n")
