"""Changes a recipe's file while keeping its comments and layout."""

import os
from collections.abc import MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from glyphline.core.errors import RecipeError
from glyphline.core.nested import Address, leaves
from glyphline.extension.registry import Registry
from glyphline.inputs.textfiles import read_text
from glyphline.recipes.plan import calls
from glyphline.recipes.planner import make_plan
from glyphline.recipes.recipe import Recipe


def movable_document(
    recipe: Recipe, registry: Registry, folder: Path | None = None, text: str | None = None
) -> tomlkit.TOMLDocument:
    """Parse a recipe's file, and make its paths hold from `folder`, or from anywhere if None.

    `text` is the recipe's TOML, where that differs from what its file holds.
    """
    if text is None:
        text = read_text(recipe.file) if recipe.file else recipe.to_toml()
    document = tomlkit.parse(text)
    used: list[Any] = []
    with suppress(RecipeError):  # one that cannot run here can still be copied
        plan, _ = make_plan(recipe, registry, {})
        used = [dict(call.arguments) for call in calls(plan, merges=True)]
    files = {value for _, value in leaves(used) if isinstance(value, Path)}
    for address, value in leaves(document.unwrap()):
        if not isinstance(value, str) or address[-1] in ("use", "name", "description"):
            continue
        if Path(value).is_absolute() or value.startswith("~"):
            continue
        path = Path(os.path.realpath(recipe.folder / value))
        is_recipe_file = address[-1] == "recipe" and value.lower().endswith(".toml")
        if path in files or is_recipe_file:
            with suppress(ValueError):  # it is on another drive
                path = Path(os.path.relpath(path, folder.resolve())) if folder else path
            put(document, address, path.as_posix())
    return document


def put(data: Any, address: Address, value: Any) -> None:
    """Set a value in plain data or in a TOML document, adding tables on the way if need be."""
    key, *rest = address
    if isinstance(data, MutableMapping) and key not in data:
        fresh = {} if type(data) is dict else tomlkit.inline_table()
        _add(data, key, fresh if rest else value)
    elif not rest:
        data[key] = value
    if rest:
        put(data[key], tuple(rest), value)


def _add(table: MutableMapping[Any, Any], key: str | int, value: Any) -> None:
    # tomlkit counts the comment above the next table as the end of this one; the key goes first.
    body = table.value.body if isinstance(table, Table) else []
    ending = []
    while body and body[-1][0] is None:
        ending.append(body.pop())
    table[key] = value
    body.extend(reversed(ending))
