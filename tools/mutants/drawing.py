"""A random sample of cosmic-ray's mutants."""

import ast
import difflib
import random
from dataclasses import dataclass
from pathlib import Path

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code


@dataclass(frozen=True)
class Mutant:
    path: str
    line: int
    original: str
    mutated: str

    @property
    def diff(self):
        texts = self.original.splitlines(), self.mutated.splitlines()
        return "\n".join(list(difflib.unified_diff(*texts, n=0, lineterm=""))[3:])

    @property
    def statement(self):
        """Its lines, since coverage may record any one of them."""
        around = [
            range(node.lineno, node.end_lineno + 1)
            for node in ast.walk(ast.parse(self.original))
            if isinstance(node, ast.stmt)
            and node.lineno <= self.line <= node.end_lineno
        ]
        return min(around, key=len, default=[self.line])


def _annotations(source):
    """Where each type annotation starts and ends."""
    return [
        ((note.lineno, note.col_offset), (note.end_lineno, note.end_col_offset))
        for node in ast.walk(ast.parse(source))
        for note in (getattr(node, "annotation", None), getattr(node, "returns", None))
        if note
    ]


def _sites(source, operators):
    nodes, annotations = list(ast_nodes(get_ast(source))), _annotations(source)
    for operator in operators:
        starts = (at for node in nodes for at, _ in operator.mutation_positions(node))
        for occurrence, start in enumerate(starts):
            if not any(first <= start < last for first, last in annotations):
                yield operator, occurrence, start[0]


def draw(root: Path, folders, size, seed):
    """`size` mutants of the files in `folders`, and how many there are in all."""
    kinds = map(plugins.get_operator, sorted(plugins.operator_names()))
    operators = [kind() for kind in kinds if not kind.arguments()]
    sources = {
        path.relative_to(root).as_posix(): path.read_text()
        for folder in folders
        for path in sorted((root / folder).rglob("*.py"))
    }
    sites = [
        (path, *site)
        for path, source in sources.items()
        for site in _sites(source, operators)
    ]
    chosen = random.Random(seed).sample(sites, min(size, len(sites)))
    return [
        Mutant(path, line, sources[path], mutate_code(sources[path], *change))
        for path, *change, line in chosen
    ], len(sites)
