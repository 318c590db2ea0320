#!/usr/bin/env python3
"""Fails if a program that compiled against the released crates might no longer compile.

It reads rustdoc's JSON, and states facts of each public path: a signature, a field, a trait that is
implemented, that an enum has no other variants. Every stored fact must still hold. An item may move,
be hidden, or be renamed behind a `pub use`, as long as its released path leads to it.

cargo-semver-checks takes `#[doc(hidden)]` for a removal, and public-api takes a move for one.
"""

import argparse
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

STORED = Path(__file__).parents[1] / "tests" / "released" / "api.tsv"
UNRELEASED = {"depotwise_testkit", "depotwise_soak", "depotwise_released_api"}
# The compiler implements these, but no stable program can name them.
UNSTABLE_TRAITS = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone"}

Json = Any
Facts = dict[str, set[str]]


class Crate:
    """One file of JSON."""

    def __init__(self, file: Path) -> None:
        document = json.loads(file.read_bytes())
        self.index, self.paths = document["index"], document["paths"]
        self.root = self.item(document["root"])

    def item(self, key: int) -> Json:
        return self.index.get(str(key))

    def definition(self, key: int) -> tuple[str, ...]:
        """The kind, and the path at which it is defined. Other crates know it by these."""
        entry = self.paths.get(str(key))
        return (entry["kind"], *entry["path"]) if entry else ("?",)


class Workspace:
    """All public paths. A type is spelled by the shortest, which must be among `released` if any is."""

    def __init__(self, folder: Path, released: Facts) -> None:
        crates = [Crate(file) for file in folder.glob("depotwise*.json") if file.stem not in UNRELEASED]
        self.defined = {crate.definition(it["id"]): (crate, it) for crate in crates for it in crate.index.values()}
        self.public = [found for crate in crates for found in self.walk(crate, crate.root, crate.root["name"])]
        by_preference = sorted(self.public, key=lambda it: (short(it[0]) in released, -len(it[0]), it[0]))
        self.names = {crate.definition(item["id"]): short(path) for path, crate, item in by_preference}

    def walk(self, crate: Crate, module: Json, prefix: str) -> Iterator[tuple[str, Crate, Json]]:
        for item in map(crate.item, module["inner"]["module"]["items"]):
            home, name = crate, item["name"]
            if use := item["inner"].get("use"):
                if crate.definition(use["id"]) not in self.defined:
                    continue
                (home, item), name = self.defined[crate.definition(use["id"])], use["name"]
                if use["is_glob"]:
                    yield from self.walk(home, item, prefix)
                    continue
            yield f"{prefix}::{name}", home, item
            if "module" in item["inner"]:
                yield from self.walk(home, item, f"{prefix}::{name}")

    def facts(self) -> Facts:
        facts: Facts = {}
        for path, crate, item in self.public:
            facts.setdefault(short(path), set()).update(Describer(crate, self.names).facts(item))
        return facts


def short(path: str) -> str:
    return path.removeprefix("depotwise_")


class Describer:
    def __init__(self, crate: Crate, names: dict[tuple[str, ...], str]) -> None:
        self.crate, self.names = crate, names

    def facts(self, item: Json) -> Iterator[str]:
        [(kind, inner)] = item["inner"].items()
        yield kind
        if kind in ("struct", "enum", "trait", "type_alias"):
            parameters = inner["generics"]["params"]
            has_default = [bool(it["kind"].get("type", {}).get("default")) for it in parameters]
            yield f"needs {has_default.count(False)} parameters"
            yield from (f"parameter {rank} {self.spell(it)}" for rank, it in enumerate(parameters))
        match kind:
            case "struct":
                yield from self.fields(inner["kind"], is_closed(item))
            case "enum":
                variants = [self.crate.item(key) for key in inner["variants"]]
                for variant in variants:
                    fields = self.fields(variant["inner"]["variant"]["kind"], is_closed(variant))
                    yield from (f"{variant['name']} {fact}" for fact in ["variant", *fields])
                if is_closed(item):
                    yield "only " + " ".join(sorted(it["name"] for it in variants))
            case "trait":
                members = [self.crate.item(key) for key in inner["items"]]
                yield from (f"{it['name']}: {fact}" for it in members for fact in self.facts(it))
                yield f"extends {self.spell(inner['bounds'])}"
                yield "requires only " + " ".join(sorted(it["name"] for it in members if is_required(it)))
                if inner["is_dyn_compatible"]:
                    yield "dyn"
            case "function":
                signature = self.spell(inner["generics"]) + self.spell({"sig": inner["sig"]}).removeprefix("fn")
                yield signature.strip() + " unsafe" * inner["header"]["is_unsafe"]
                if inner["header"]["is_const"]:
                    yield "const"
            case "constant" | "static" | "type_alias" | "assoc_const" | "assoc_type":
                yield self.spell([inner.get("type"), inner.get("bounds")])
        if kind in ("struct", "enum", "trait"):
            for key in inner.get("impls", inner.get("implementations")):
                yield from self.implemented(self.crate.item(key)["inner"]["impl"])

    def fields(self, shape: Json, is_whole: bool) -> Iterator[str]:
        if isinstance(shape, str):
            yield from ["unit"] * is_whole
            return
        [listed] = shape.values()
        keys = listed if isinstance(listed, list) else listed["fields"]
        fields = [self.crate.item(key) for key in keys if key is not None]
        yield from (f".{it['name']}: {self.spell(it['inner']['struct_field'])}" for it in fields)
        has_private = None in keys if isinstance(listed, list) else listed["has_stripped_fields"]
        if is_whole and not has_private:
            yield "only " + " ".join(sorted(f".{it['name']}" for it in fields))

    def implemented(self, block: Json) -> Iterator[str]:
        members = [it for it in map(self.crate.item, block["items"]) if it]
        if not block["trait"]:
            yield from (f"{it['name']}: {fact}" for it in members for fact in list(self.facts(it))[1:])
        elif not (block["blanket_impl"] or block["is_negative"] or self.name(block["trait"]) in UNSTABLE_TRAITS):
            types = [it["inner"]["assoc_type"]["type"] for it in members if "assoc_type" in it["inner"]]
            subject = "" if block["is_synthetic"] else f" for {self.spell(block['for'])}"
            yield f"impl {self.spell(block['trait'])}{subject} {self.spell(types)}".strip()

    def name(self, path: Json) -> str:
        definition = self.crate.definition(path["id"])
        return self.names.get(definition, definition[-1])

    def spell(self, value: Json) -> str:
        """A type, a bound or a list of them, as text that is the same wherever they were written."""
        match value:
            case {"id": _, "args": arguments}:
                spelled = self.spell(arguments)
                return self.name(value) + (f"<{spelled}>" if spelled else "")
            case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": is_mutable, "type": inner}}:
                marks = ["'static " if lifetime == "'static" else "", "mut " if is_mutable else ""]
                return f"&{''.join(marks)}{self.spell(inner)}"
            case {"lifetime": lifetime} if len(value) == 1:
                return "'static" if lifetime == "'static" else ""
            case {"sig": {"inputs": inputs, "output": output}}:
                return f"fn({self.spell([kind for _, kind in inputs])}) {self.spell(output)}"
            case {"tuple": inner}:
                return f"({self.spell(inner)})"
            case {"slice": inner} | {"array": inner}:
                return f"[{self.spell(inner)}]"
            case {"name": name, "kind": {"lifetime": _}}:
                return "'_"
            case {"name": name, "kind": {"type": {"bounds": bounds, "default": default, "is_synthetic": is_impl}}}:
                return "" if is_impl else self.spell([name, bounds, default])
            case dict():
                return " ".join(filter(None, (self.spell(value[key]) for key in sorted(value))))
            case list():
                return ", ".join(filter(None, map(self.spell, value)))
            case str():
                return "" if value == "none" else str(value)
            case _:
                return ""


def is_closed(item: Json) -> bool:
    return "non_exhaustive" not in str(item["attrs"])


def is_required(member: Json) -> bool:
    [(kind, inner)] = member["inner"].items()
    return not inner[{"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where `cargo doc` wrote, with scripts/rustdoc-json.sh as RUSTDOC")
    parser.add_argument("--store", action="store_true", help="at a release: add today's facts to the stored ones")
    arguments = parser.parse_args()
    rows = [line.split("\t") for line in STORED.read_text().splitlines()]
    released = {path: set(facts) for path, *facts in rows}
    current = Workspace(arguments.folder, released).facts()
    lost = [f"{path}: {fact}" for path, facts in released.items() for fact in sorted(facts - current.get(path, set()))]
    if lost or not current:
        sys.exit("\n  ".join(["These were released, and no longer hold:", *lost]))
    if arguments.store:
        # A path that is released now may be a type's shortest, and so change how it is spelled.
        current = Workspace(arguments.folder, current).facts()
        STORED.write_text("".join("\t".join([path, *sorted(current[path])]) + "\n" for path in sorted(current)))
    print(f"All {sum(map(len, released.values()))} facts of the {len(released)} released items hold.")


if __name__ == "__main__":
    main()
