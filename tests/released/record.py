"""Turns a crate's rustdoc JSON into Rust that uses each of its public items, as a user could.

Usage: record.py CRATE.json > tests/fixtures/release-N/CRATE.rs

Run it once for each crate of a release. A nightly rustdoc writes the JSON with `--output-format
json`; this reads version 57 of that format. The output compiles against a later crate only while
every name, signature, field, variant and trait is still there.
"""

import json
import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# The compiler's own traits, which no program names or which follow from Send and Sync.
UNNAMED_TRAITS = {"StructuralPartialEq", "TrivialClone", "Freeze", "UnsafeUnpin", "Unpin"}
UNNAMED_TRAITS |= {"UnwindSafe", "RefUnwindSafe", "Drop", "SolTypeValue"}
# Its items are made from the Solidity interface, which has a test of its own. Names suffice.
GENERATED_MODULE = "abi"

crate: Json = json.loads(Path(sys.argv[1]).read_text())
numbers = count(1)


def item(identifier: int) -> Json:
    return crate["index"][str(identifier)]


def kind(tagged: Json | str) -> tuple[str, Any]:
    return (tagged, None) if isinstance(tagged, str) else next(iter(tagged.items()))


def exports(module: Json, prefix: str) -> Iterator[tuple[str, Json]]:
    for member in map(item, module["inner"]["module"]["items"]):
        name = member["name"]
        if use := member["inner"].get("use"):
            name, member = use["name"], item(use["id"])
            if use["is_glob"]:
                yield from exports(member, prefix)
                continue
        if "module" in member["inner"]:
            yield from exports(member, f"{prefix}::{name}")
        else:
            yield f"{prefix}::{name}", member


exported = list(exports(item(crate["root"]), "this"))
public_paths = {member["id"]: path for path, member in exported}


def listed(parts: list[str], opening: str = "<", closing: str = ">") -> str:
    return opening + ", ".join(parts) + closing if parts else ""


class Printer:
    """Writes types as Rust. `Self` becomes `owner`."""

    def __init__(self, owner: str = "") -> None:
        self.owner = owner

    def path(self, path: Json) -> str:
        # rustdoc knows another crate's item by its private path, so main.rs imports those names.
        origin = crate["paths"].get(str(path["id"]), {}).get("path", [path["path"]])
        name = public_paths.get(path["id"]) or origin[-1]
        if origin[0] in ("core", "std") and name in ("Error", "Result", "Range", "RangeInclusive"):
            name = f"std::{origin[1]}::{name}" if origin[1] != "result" else name
        if "data_type" in origin:
            name = f"sol_data::{name}"
        form, arguments = kind(path["args"] or "none")
        if form == "parenthesized":
            output = f" -> {self.type(arguments['output'])}" if arguments["output"] else ""
            return f"{name}({', '.join(map(self.type, arguments['inputs']))}){output}"
        if form == "none":
            return name
        given = [self.argument(argument) for argument in arguments["args"]]
        for bound in arguments["constraints"]:
            given.append(f"{bound['name']} = {self.type(bound['binding']['equality']['type'])}")
        return name + listed(given)

    def argument(self, argument: Json) -> str:
        form, value = kind(argument)
        return self.type(value) if form == "type" else value["expr"] if form == "const" else value

    def bounds(self, bounds: list[Json]) -> str:
        def one(tagged: Json) -> str:
            form, bound = kind(tagged)
            if form == "outlives":
                return bound
            return ("?" if bound["modifier"] == "maybe" else "") + self.path(bound["trait"])

        return " + ".join(one(bound) for bound in bounds if "use" not in bound)

    def type(self, tagged: Json) -> str:
        match kind(tagged):
            case "generic", "Self":
                return self.owner
            case "generic" | "primitive", name:
                return name
            case "resolved_path", path:
                return self.path(path)
            case "tuple", types:
                return f"({''.join(self.type(one) + ',' for one in types)})"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dyn:
                return f"dyn {' + '.join(self.path(one['trait']) for one in dyn['traits'])}"
            case "borrowed_ref", ref:
                lifetime = f"{ref['lifetime']} " if ref["lifetime"] else ""
                return f"&{lifetime}{'mut ' * ref['is_mutable']}{self.type(ref['type'])}"
            case "function_pointer", {"sig": signature}:
                inputs = ", ".join(self.type(type_) for _, type_ in signature["inputs"])
                return f"fn({inputs}) -> {self.type(signature['output'] or {'tuple': []})}"
            case "qualified_path", path:
                owner = self.type(path["self_type"])
                return f"<{owner} as {self.path(path['trait'])}>::{path['name']}"
        raise SystemExit(f"can't write the type {tagged}")

    def generics(self, *all_generics: Json) -> tuple[str, str]:
        """The parameters and the where clause."""
        parameters, clauses = [], []
        for generics in all_generics:
            for parameter in generics["params"]:
                form, details = kind(parameter["kind"])
                if form == "type" and details["is_synthetic"]:
                    continue
                bounds = self.bounds(details.get("bounds", []))
                parameters.append(parameter["name"] + (f": {bounds}" if bounds else ""))
            for clause in generics["where_predicates"]:
                clause = clause["bound_predicate"]
                clauses.append(f"{self.type(clause['type'])}: {self.bounds(clause['bounds'])}")
        return listed(sorted(parameters, key=lambda text: text[0] != "'")), listed(
            clauses, " where ", ""
        )


def use_function(path: str, function: Json, printer: Printer, *outer: Json) -> str:
    signature, header = function["sig"], function["header"]
    parameters, where = printer.generics(*outer, function["generics"])
    inputs = [f"a{i}: {printer.type(type_)}" for i, (_, type_) in enumerate(signature["inputs"])]
    own = [one for one in function["generics"]["params"] if "type" in one["kind"]]
    named = listed([one["name"] for one in own if not one["kind"]["type"]["is_synthetic"]], "::<")
    call = f"{path}{named}({', '.join(f'a{i}' for i in range(len(inputs)))})"
    output = printer.type(signature["output"]) if signature["output"] else "()"
    if header["is_async"]:
        # Whether a generic function's future is Send depends on its caller.
        call = f"{call}.await" if own else f"is_send({call}).await"
    start = "const " * header["is_const"] + "async " * header["is_async"]
    start += f"fn _{next(numbers)}{parameters}({', '.join(inputs)})"
    if "impl " in output or header["is_const"]:
        return f"{start} -> {output}{where} {{ {call} }}"
    return f"{start}{where} {{ let _: {output} = {call}; }}"


def use_fields(path: str, member: Json, printer: Printer) -> str:
    """A match arm. It has no `..` where a user's needs none, so a new field is a break."""
    form, shape = kind(next(iter(member["inner"].values()))["kind"])
    fields = shape if form == "tuple" else shape["fields"] if shape else []
    is_open = "non_exhaustive" in member["attrs"] or None in fields
    is_open |= form != "tuple" and bool(shape) and shape["has_stripped_fields"]
    fields = [item(field) for field in fields if field is not None]
    bound = [f"{field['name']}: f{i}" for i, field in enumerate(fields)] + [".."] * is_open
    types = (printer.type(field["inner"]["struct_field"]) for field in fields)
    checks = "".join(f"let _: &{type_} = f{i}; " for i, type_ in enumerate(types))
    pattern = f"{path} {{ {', '.join(bound)} }}" if bound else path
    return f"{pattern} => {{ {checks}}}"


def use_type(path: str, member: Json) -> Iterator[str]:
    form, details = kind(member["inner"])
    owner = path + listed([parameter["name"] for parameter in details["generics"]["params"]])
    printer = Printer(owner)
    if form == "struct":
        arms = [use_fields(path, member, printer)]
    else:
        variants = map(item, details["variants"])
        arms = [use_fields(f"{path}::{one['name']}", one, printer) for one in variants]
        arms += ["_ => {}"] * ("non_exhaustive" in member["attrs"])
    parameters, where = printer.generics(details["generics"])
    body = f"match a {{ {' '.join(arms)} }}"
    yield f"fn _{next(numbers)}{parameters}(a: &{owner}){where} {{ {body} }}"
    yield from use_impls([item(one)["inner"]["impl"] for one in details["impls"]])


def use_impls(impls: list[Json]) -> Iterator[str]:
    traits: dict[tuple[str, str, str], list[str]] = {}
    for impl in impls:
        if impl["blanket_impl"] or impl["is_negative"]:
            continue
        printer = Printer(Printer().type(impl["for"]))
        if not impl["trait"]:
            for member in map(item, impl["items"]):
                path = f"<{printer.owner}>::{member['name']}"
                yield use_value(path, member, printer, impl["generics"])
        elif impl["trait"]["path"].split("::")[-1] not in UNNAMED_TRAITS:
            group = (printer.owner, *printer.generics(impl["generics"]))
            traits.setdefault(group, []).append(printer.path(impl["trait"]))
    for (owner, parameters, where), names in traits.items():
        bounds = " + ".join(names).replace("<&this", "<&'static this")
        yield f"fn _{next(numbers)}{parameters}(a: {owner}) -> impl {bounds}{where} {{ a }}"


def use_value(path: str, member: Json, printer: Printer, *outer: Json) -> str:
    form, details = kind(member["inner"])
    if form == "function":
        return use_function(path, details, printer, *outer)
    parameters, where = printer.generics(*outer)
    type_ = printer.type(details["type"])
    return f"fn _{next(numbers)}{parameters}(){where} {{ let _: {type_} = {path}; }}"


def use_export(path: str, member: Json) -> Iterator[str]:
    form, _ = kind(member["inner"])
    if form == "type_alias" or path.startswith(f"this::{GENERATED_MODULE}::"):
        yield f"use {path} as _;"
    elif form in ("struct", "enum"):
        yield from use_type(path, member)
    else:
        yield use_value(path, member, Printer())


print("// Written by tests/released/record.py. Never change it.")
print(f"use {item(crate['root'])['name']} as this;")
for path, member in exported:
    print(*use_export(path, member), sep="\n")
