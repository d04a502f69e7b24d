"""Redraw the pictures of gallery.md from the code printed there: ``python docs/draw_gallery.py``."""

import ast
import io
import re
from collections.abc import Iterator
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import dendrolab as dl

PAGE = Path(__file__).with_name("gallery.md")
_EXAMPLE = re.compile(r"```python\n(.*?)```(?:\s*!\[[^\]]*\]\(([^)]+)\))?", re.DOTALL)
_SCREEN_DPI, _README_DPI = 110, 170


def examples() -> Iterator[tuple[Path, Figure]]:
    """Run the page's code. Where a picture follows a block, the block's last line gives its figure."""
    names = {"dl": dl}
    for code, picture in _EXAMPLE.findall(PAGE.read_text(encoding="utf-8")):
        statements = ast.parse(code).body
        last = statements.pop() if picture else None
        exec(compile(ast.Module(statements, []), PAGE, "exec"), names)
        if last:
            yield (PAGE.parent / picture).resolve(), eval(ast.unparse(last), names)


def write(figure: Figure, path: Path) -> None:
    """Save with 256 colours, which keeps the repository small."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=_SCREEN_DPI if path.parent.name == "gallery" else _README_DPI)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.open(full).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
        path, optimize=True
    )


if __name__ == "__main__":
    for path, figure in examples():
        write(figure, path)
        print(path.name)
