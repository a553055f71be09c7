"""Finding solvers and objectives in `solvers/`, in plug-in files and behind entry points."""

import ast
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import ModuleType

from eea_bench.formats.files import reading
from eea_bench.loading.code import Code, function_code, undecorated
from eea_bench.loading.importing import (
    Imports,
    as_guest,
    importing_users_code,
    module_name,
    shipped_module,
)
from eea_bench.loading.places import is_library, own_search_path
from eea_bench.model.errors import InputError, located
from eea_bench.registry.decorator import Declaration, Function, Kind, declaration_of, declared_in
from eea_bench.registry.registered import Registered, missing_dependency, register


def plugin_files(folder: Path) -> Iterator[Path]:
    """The files and packages of a folder that may declare something. Helpers are not run."""
    for path in sorted(folder.iterdir()):
        file = path / "__init__.py" if path.is_dir() else path
        if path.name.startswith(("_", ".")) or file.suffix != ".py" or not file.is_file():
            continue
        if any(map(_mentions_decorator, path.rglob("*.py") if path.is_dir() else [path])):
            yield file


def _mentions_decorator(file: Path) -> bool:
    try:
        text = file.read_bytes().replace(b"\0", b"")  # So that UTF-16 gets its message too.
    except OSError:
        return True  # Importing it will say what is wrong.
    mention = rb"\bsolver\b|@[\w.]*objective\(|import[\w\s,(]*\bobjective\b"
    return b"eea_bench" in text and re.search(mention, text) is not None


def _file_code(file: Path, shipped_root: Path | None = None) -> Code:
    with reading(file):
        if file.suffix.lower() != ".py":
            raise InputError("a plug-in is a Python file, ending in .py")
        text = file.read_bytes()
        if b"\0" in text:
            raise InputError("Python cannot read UTF-16 or binary files; save it as UTF-8")
    file = file.parent.resolve() / file.name
    root = shipped_root or next(each for each in file.parents if not _is_package(each))
    return Code(
        home=str(file),
        search_path=tuple(dict.fromkeys([root, shipped_root or file.parent, *own_search_path()])),
        texts={file: text},
        entry=(root, file.relative_to(root).as_posix()),
        shipped=shipped_root is not None,
    )


def _is_package(folder: Path) -> bool:
    return (folder / "__init__.py").is_file() and folder.name.isidentifier()


def from_file(file: Path, shipped_root: Path | None = None) -> list[Registered]:
    """What one file declares. Raises InputError if it cannot be imported."""
    code = _file_code(file, shipped_root)
    assert code.entry is not None
    imports = Imports(code)
    with as_guest(), imports.in_place():
        try:
            with importing_users_code():
                name = module_name(code.entry[1])
                module = shipped_module(name, shipped_root) if shipped_root else imports.module()
        except (Exception, SystemExit) as error:
            missing = _missing_or_refused(error, file)
            unrun = list(_declared_in_text(*code.texts.values()))
            if not unrun:
                raise InputError(f"{file}: {missing}") from None
            return [Registered(found, doc, str(file), code, {}, missing) for found, doc in unrun]
        # The suite's own files share their modules, so what each has loaded here says little.
        code = code if shipped_root else replace(code, texts=imports.texts)
        return [register(found, each, str(file), code) for found, each in declared_in(module)]


def user_module(file: Path) -> ModuleType:
    """Run a user's file in this process. The modules beside it can be imported from then on."""
    imports = Imports(_file_code(file))
    with as_guest(), imports.in_place():
        try:
            module = imports.module()
        except (Exception, SystemExit) as error:
            raise InputError(f"{file}: {_missing_or_refused(error, file)}") from None
    sys.path += [each for each in map(str, imports.code.search_path) if each not in sys.path]
    return module


def from_function(
    function: Function, kind: Kind = "solver", origin: str = "a function", name: str | None = None
) -> Registered:
    """Without a decorator, a function is a `kind` that goes by `name`, or by its own."""
    found = declaration_of(function)
    if found is None:
        inner = declaration_of(function.func) if isinstance(function, partial) else None
        found = Declaration(inner.kind if inner else kind, name or _own_name(function))
    with located(f"{found.kind} {found.name!r}"):
        code = function_code(function)
    return register(found, function, origin, code)


def _own_name(function: Function) -> str:
    if not isinstance(function, partial):
        return str(getattr(undecorated(function), "__name__", type(function).__name__))
    found = declaration_of(function.func)
    settings = ",".join(f"{key}={value}" for key, value in function.keywords.items())
    return f"{found.name if found else _own_name(function.func)}[{settings}]"


def from_entry_point(name: str, value: str) -> list[Registered]:
    """The function that an entry point names, or all those of the module that it names."""
    from importlib.metadata import EntryPoint

    origin = f"entry point {value}"
    try:
        with importing_users_code():
            target = EntryPoint(name, value, "").load()
    except (Exception, SystemExit) as error:
        missing = _missing_or_refused(error, origin)
        return [Registered(Declaration("solver", name), "", origin, Code(home=value), {}, missing)]
    functions = [f for _, f in declared_in(target)] if isinstance(target, ModuleType) else [target]
    return [from_function(each, "solver", origin, name) for each in functions]


def _missing_or_refused(error: BaseException, origin: object) -> str:
    """What to install, if that is why an import failed. Any other failure is bad input."""
    if missing := missing_dependency(error):
        return missing
    places = [(each.filename, each.lineno) for each in traceback.extract_tb(error.__traceback__)]
    places = [each for each in places if Path(each[0]).is_file() and not is_library(each[0])]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError):
        cause, places = f"SyntaxError: {error.msg}", [(error.filename or "", error.lineno)]
    where = "".join(f" ({Path(file).name}, line {line})" for file, line in places[-1:])
    raise InputError(f"{origin}: cannot be imported: {cause}{where}") from None


def _declared_in_text(text: bytes) -> Iterator[tuple[Declaration, str]]:
    """Each declaration of a file that cannot be run, with its docstring."""
    for node in ast.walk(ast.parse(text)):
        for call in node.decorator_list if isinstance(node, ast.FunctionDef) else ():
            with suppress(AttributeError, KeyError, ValueError):
                kind = ast.unparse(call.func).rpartition(".")[2]  # type: ignore[attr-defined]
                given = dict(zip(["name"], call.args, strict=False))  # type: ignore[attr-defined]
                given |= {each.arg: each.value for each in call.keywords}  # type: ignore[attr-defined]
                default = ast.literal_eval(given.get("default", "True"))
                when = (default,) if isinstance(default, str) else default
                if kind in ("solver", "objective"):
                    found = Declaration(kind, ast.literal_eval(given["name"]), when)  # type: ignore[arg-type]
                    yield found, ast.get_docstring(node) or ""  # type: ignore[arg-type]
