"""Finding solvers in `solvers/`, in plug-in files and behind entry points."""

import ast
import re
import sys
import traceback
from collections.abc import Iterator
from functools import partial
from importlib.metadata import EntryPoint
from pathlib import Path
from types import ModuleType

from eea_bench.formats.files import reading
from eea_bench.model.errors import InputError, located
from eea_bench.registry.code import Code
from eea_bench.registry.decorator import (
    Declaration,
    SolverFunction,
    declaration_of,
    solvers_in,
)
from eea_bench.registry.function_code import function_code
from eea_bench.registry.importing import (
    import_file,
    loading_solver,
    module_name,
    shipped_module,
    trial_import,
)
from eea_bench.registry.kinds import undecorated
from eea_bench.registry.registered import Registered, missing_dependency, register
from eea_bench.registry.sources import collect_sources, is_library, own_search_path


def solver_files(folder: Path) -> Iterator[Path]:
    """The files and packages of a folder that may declare a solver. Helper modules are not run."""
    for path in sorted(folder.iterdir()):
        file = path / "__init__.py" if path.is_dir() else path
        if path.name.startswith(("_", ".")) or file.suffix != ".py" or not file.is_file():
            continue
        files = path.rglob("*.py") if path.is_dir() else [path]
        if any(map(_mentions_decorator, files)):
            yield file


def _mentions_decorator(file: Path) -> bool:
    try:
        text = file.read_bytes().replace(b"\0", b"")  # So that UTF-16 gets its message too.
    except OSError:
        return True  # Importing it will say what is wrong.
    return b"eea_bench" in text and re.search(rb"\bsolver\b", text) is not None


def from_file(file: Path, shipped_root: Path | None = None) -> list[Registered]:
    """The solvers of one file. Raises InputError if the file cannot be imported."""
    origin = str(file)
    with reading(file):
        if file.suffix.lower() != ".py":
            raise InputError("a plug-in is a Python file, ending in .py")
        text = file.read_bytes()
        if b"\0" in text:
            raise InputError("Python cannot read UTF-16 or binary files; save it as UTF-8")
    file = file.parent.resolve() / file.name
    root = shipped_root or next(each for each in file.parents if not _is_package(each))
    relative = file.relative_to(root).as_posix()
    missing = None
    with trial_import(), loading_solver():
        before = set(sys.path)
        sys.path[:0] = map(str, [root] if shipped_root else dict.fromkeys([root, file.parent]))
        try:
            if shipped_root:
                module = shipped_module(module_name(relative))
            else:
                module = import_file(root, relative, text)
        except (Exception, SystemExit) as error:
            missing = _missing_or_refused(error, origin)
        search_path = list(dict.fromkeys([root, *own_search_path()]))
        sources = collect_sources([(root, file)], [], search_path)
        # Folders that the file itself adds are added again when a worker imports it.
        needed = {root, file.parent, *(each.root for each in sources)}
        kept = [each for each in search_path if each in needed or str(each) in before]
    code = Code(sources, tuple(kept), (root, relative), shipped=shipped_root is not None)
    if missing is None:
        return [register(found, function, origin, code) for found, function in solvers_in(module)]
    declared = _declared_in(text)
    if not declared:
        raise InputError(f"{origin}: {missing}")
    return [
        Registered(found.name, doc, found.default, origin, code, unavailable=missing)
        for found, doc in declared
    ]


def user_module(file: Path) -> ModuleType:
    """Run a user's file in this process, with the modules beside it at hand."""
    with reading(file):
        text = file.read_bytes()
    root = file.resolve().parent
    sys.path.insert(0, str(root))
    try:
        with loading_solver():
            return import_file(root, file.name, text)
    except (Exception, SystemExit) as error:
        raise InputError(f"{file}: {_missing_or_refused(error, str(file))}") from None


def from_function(
    function: SolverFunction, origin: str = "a function", name: str | None = None
) -> Registered:
    """A function as a solver; without the decorator it goes by `name`, or by its own."""
    found = declaration_of(function) or Declaration(name or _own_name(function), default=True)
    with located(f"solver {found.name!r}"):
        code = function_code(function)
    return register(found, function, origin, code)


def _own_name(function: SolverFunction) -> str:
    if not isinstance(function, partial):
        return str(getattr(undecorated(function), "__name__", type(function).__name__))
    found = declaration_of(function.func)
    settings = ",".join(f"{key}={value}" for key, value in function.keywords.items())
    return f"{found.name if found else _own_name(function.func)}[{settings}]"


def from_entry_point(name: str, value: str) -> list[Registered]:
    """The solver that an entry point names, or all those of the module that it names."""
    origin = f"entry point {value}"
    try:
        with loading_solver():
            target = EntryPoint(name, value, "").load()
    except (Exception, SystemExit) as error:
        missing = _missing_or_refused(error, origin)
        return [Registered(name, "", True, origin, Code((), ()), unavailable=missing)]
    if isinstance(target, ModuleType):
        return [from_function(function, origin) for _, function in solvers_in(target)]
    return [from_function(target, origin, name)]


def _missing_or_refused(error: BaseException, origin: str) -> str:
    """What to install, if that is why an import failed. Any other failure is bad input."""
    if missing := missing_dependency(error):
        return missing
    raise InputError(f"{origin}: cannot be imported: {_failure(error)}") from None


def _is_package(folder: Path) -> bool:
    return (folder / "__init__.py").is_file() and folder.name.isidentifier()


def _failure(error: BaseException) -> str:
    """The error, with the last line of the user's own code that led to it."""
    if isinstance(error, SyntaxError):
        return f"SyntaxError: {error.msg} ({Path(error.filename or '').name}, line {error.lineno})"
    files = [(Path(f.filename), f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    own = [
        f" ({file.name}, line {line})"
        for file, line in files
        if file.is_file() and not is_library(file)
    ]
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{kind}{error}{own[-1] if own else ''}"


def _declared_in(text: bytes) -> list[tuple[Declaration, str]]:
    """Each solver of a file that cannot be run, with its docstring."""
    functions = [node for node in ast.walk(ast.parse(text)) if isinstance(node, ast.FunctionDef)]
    return [
        (found, ast.get_docstring(function) or "")
        for function in functions
        for found in filter(None, map(_declaration, function.decorator_list))
    ]


def _declaration(decorator: ast.expr) -> Declaration | None:
    match decorator:
        case ast.Call(ast.Name("solver") | ast.Attribute(_, "solver"), arguments, keywords):
            given = dict(zip(["name"], arguments, strict=False))
            given |= {str(each.arg): each.value for each in keywords}
            known = {
                key: each.value for key, each in given.items() if isinstance(each, ast.Constant)
            }
            if "name" in known:
                return Declaration(str(known["name"]), bool(known.get("default", True)))
    return None
