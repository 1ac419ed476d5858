"""Tables of what the standard library, Spark and the trusted libraries can do beside computing."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import cache
from typing import Optional

from sparkdtc.checkpoints.fingerprint import rules as r
from sparkdtc.checkpoints.fingerprint.rules import Rule
from sparkdtc.checkpoints.fingerprint.uses import Call

Row = tuple[str, Optional[Rule]]
"""A pattern for the rest of a dotted name. The first row that applies wins; None is harmless."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


PURE_MODULES = _words("""
    __future__ abc array ast base64 binascii bisect blake2 builtins bz2 calendar cmath codecs
    collections collections_abc colorsys contextlib contextvars copy copyreg csv dataclasses
    datetime decimal difflib elementtree email encodings enum errno fnmatch fractions functools gc
    graphlib gzip hashlib heapq hmac html io ipaddress itertools json keyword logging lzma math md5
    numbers operator pathlib pprint pydecimal queue quopri re reprlib sha1 sha2 sha256 sha3 sha512
    shlex sre stat statistics string stringprep struct textwrap token tomllib traceback types typing
    unicodedata unittest uuid warnings weakref weakrefset xml zlib zoneinfo
""")
_ALIASES = {
    **dict.fromkeys(("posix", "nt"), "os"),
    **dict.fromkeys(("posixpath", "ntpath", "genericpath"), "os.path"),
    "frozen_importlib": "importlib",
}
_UNKEYED_SETTINGS = re.compile(
    r"spark\.(?!sql\.)|spark\.sql\.(warehouse|ui|debug|repl|streaming|queryExec)|hive\.|javax\."
)
_ANY = r"(\w+\.)*"
_OPEN: list[Row] = [("open", r.WRITES.when(r.opens_to_write(1))), ("open", r.READS)]
_STREAM: list[Row] = [*_OPEN, (r"\w+File", r.READS.when(r.given(0, "filename")))]

_TABLES: dict[str, list[Row]] = {
    "builtins": [
        *_OPEN,
        ("eval|exec|compile|globals|__import__", r.DYNAMIC),
        ("getattr", r.DYNAMIC.when(r.computed(1))),
        ("id", r.IDENTITY),
        ("input|breakpoint", r.OUTSIDE),
    ],
    "io": [*_OPEN, ("FileIO|open_code", r.WRITES)],
    "codecs": [*_OPEN, ("register|register_error", r.CHANGES)],
    "gzip": [
        *_STREAM,
        ("compress", r.CLOCK.when(lambda c: not c or not r.given(None, "mtime")(c))),
    ],
    "bz2": _STREAM,
    "lzma": _STREAM,
    "operator": [("attrgetter|methodcaller", r.DYNAMIC.when(r.computed(0)))],
    "importlib": [
        ("import_module", r.DYNAMIC.when(r.computed(0))),
        ("import_module", None),
        ("resources|metadata", r.READS),
        ("", r.DYNAMIC),
    ],
    "pkgutil": [("get_data", r.READS), ("", r.DYNAMIC)],
    "inspect": [(r"is\w+|cleandoc|getdoc", None), ("", r.DYNAMIC)],
    "pickle": [(r"dumps?|\w*Error|\w+_PROTOCOL", None), ("", r.DYNAMIC)],
    **{name: [("", r.DYNAMIC)] for name in ("runpy", "ctypes", "marshal", "pydoc", "zipimport")},
    "typing": [("get_type_hints", r.DYNAMIC)],
    "contextlib": [("chdir", r.CHANGES)],
    "traceback": [(r"extract_\w+|walk_\w+|TracebackException|StackSummary", r.DYNAMIC)],
    "gc": [(r"get_\w+", r.DYNAMIC)],
    "unittest": [("mock", r.DYNAMIC)],
    "time": [
        ("sleep|strptime|struct_time|mktime|timezone|altzone|tzname|daylight", None),
        ("gmtime|localtime|ctime|asctime", r.CLOCK.when(r.lacks(0))),
        ("strftime", r.CLOCK.when(r.lacks(1))),
        ("gmtime|localtime|ctime|asctime|strftime", None),
        ("", r.CLOCK),
    ],
    "timeit": [("", r.CLOCK)],
    "random": [
        ("Random", r.seeded(0, "x")),
        ("seed", r.seeds("random")),
        ("SystemRandom", r.RANDOM),
        ("", r.draws_from("random")),
    ],
    "secrets": [("compare_digest", None), ("", r.RANDOM)],
    "uuid": [("uuid[14678]|getnode", r.RANDOM)],
    "statistics": [(r"NormalDist\.samples", r.seeded(None, "seed"))],
    "email": [(r"utils\.(make_msgid|localtime)", r.CLOCK)],
    "os": [
        ("sep|linesep|pathsep|extsep|curdir|pardir|fspath|fsencode|fsdecode|PathLike", None),
        (r"path\.(join|basename|dirname|split\w*|norm\w+|isabs|common\w+|sep)", None),
        ("environb?|getenvb?|getcwdb?|cpu_count|uname|getlogin|name", r.ENVIRONMENT),
        (r"path\.(expand\w+|abspath|relpath)", r.ENVIRONMENT),
        (r"path|listdir|scandir|walk|l?stat|access|readlink", r.READS),
        ("urandom|getrandom", r.RANDOM),
        ("getp?pid|times", r.IDENTITY),
        (r"system|popen|spawn\w+|exec\w+|fork", r.PROCESS),
        ("", r.CHANGES),
    ],
    "sys": [
        ("stdout|stderr|maxsize|maxunicode|float_info|int_info|byteorder|intern|exc_info", None),
        ("version|version_info|hexversion|implementation|getsizeof|exception|exit", None),
        ("getrecursionlimit|setrecursionlimit", None),
        ("modules|_getframe", r.DYNAMIC),
        ("", r.ENVIRONMENT),
    ],
    "logging": [(r"\w*FileHandler|handlers|config", r.WRITES)],
    "xml": [(rf"{_ANY}(iter)?parse", r.READS)],
    "urllib": [("parse|error", None), ("", r.NETWORK)],
    "http": [("HTTPStatus|HTTPMethod|cookies", None), ("", r.NETWORK)],
    "socket": [("inet_\\w+|[hn]to[hn][ls]|AF_\\w+", None), ("", r.NETWORK)],
    "threading": [("R?Lock|local", None), ("", r.IDENTITY)],
    "thread": [("allocate_lock|R?Lock|lock|LockType|_local", None), ("", r.IDENTITY)],
    **{name: [("", r.NETWORK)] for name in ("ssl", "ftplib", "smtplib", "xmlrpc", "asyncio")},
    **{name: [("", r.PROCESS)] for name in ("subprocess", "multiprocessing")},
    **{name: [("", r.WRITES)] for name in ("shutil", "tempfile", "shelve", "dbm", "sqlite3")},
    **{name: [("", r.READS)] for name in ("glob", "fileinput", "linecache", "mimetypes")},
    **{name: [("", r.ENVIRONMENT)] for name in ("platform", "getpass", "locale", "sysconfig")},
    "sparkdtc": [(r"(declared_data\.)?data", r.ENVIRONMENT)],
    "numpy": [
        (rf"random\.{_ANY}(Generator|BitGenerator)", None),
        (
            rf"random\.{_ANY}(default_rng|RandomState|SeedSequence|PCG64\w*|MT19937|Philox|SFC64)",
            r.seeded(0, "seed", "entropy", "key"),
        ),
        (rf"random\.{_ANY}seed", r.seeds("numpy")),
        (rf"random(\.{_ANY}\w+)?", r.draws_from("numpy")),
        (rf"{_ANY}(load|loadtxt|genfromtxt|fromfile|fromregex|DataSource)", r.READS),
        (rf"{_ANY}(save|savez|savez_compressed|savetxt|memmap|open_memmap)", r.WRITES),
        (rf"{_ANY}(ctypeslib|f2py)", r.DYNAMIC),
        ("datetime64", r.CLOCK.when(r.says_now)),
    ],
    "pandas": [
        (rf"{_ANY}(read_\w+|ExcelFile)", r.READS),
        (rf"{_ANY}(ExcelWriter|HDFStore)", r.WRITES),
        (rf"{_ANY}eval", r.DYNAMIC),
        (rf"{_ANY}(Timestamp|Period|to_datetime|\w+_range)", r.CLOCK.when(r.says_now)),
    ],
    "pyarrow": [
        (rf"{_ANY}(write_\w+|\w+Writer|output_stream|OSFile|create_memory_map)", r.WRITES),
        (rf"{_ANY}(read_\w+|open_\w+|input_stream|memory_map|Parquet(File|Dataset))", r.READS),
        ("_?(dataset|fs|flight|orc)", r.READS),
        (rf"{_ANY}random", r.RANDOM),
    ],
    "scipy": [
        ("io|datasets", r.READS),
        (rf"{_ANY}load_npz", r.READS),
        (rf"{_ANY}save_npz", r.WRITES),
        (
            rf"{_ANY}(rand|random\w*|qmc|kmeans2?|bootstrap|permutation_test|monte_carlo_test"
            r"|differential_evolution|dual_annealing|basinhopping|svds|eigsh?)",
            r.seeded(None, "seed", "rng", "random_state"),
        ),
    ],
    "more_itertools": [(rf"{_ANY}(random_\w+|sample)", r.draws_from("random"))],
    "toolz": [(rf"{_ANY}random_sample", r.seeded(2, "random_state"))],
    "yaml": [(rf"{_ANY}(unsafe_load\w*|C?(Unsafe)?Loader)", r.DYNAMIC)],
    "cloudpickle": [(rf"{_ANY}loads?", r.DYNAMIC)],
    "six": [(r"moves\.(urllib|http_client|input)", r.OUTSIDE)],
    "py4j": [("", r.JVM)],
    "pyspark": [
        (rf"{_ANY}SparkFiles", r.READS),
        (rf"{_ANY}Observation", r.CHANGES),
        (rf"{_ANY}functions\.{_ANY}(rand|randn|random|uuid)", r.seeded(0, "seed")),
        (rf"{_ANY}functions\.{_ANY}(shuffle|randstr)", r.seeded(1, "seed")),
        (rf"{_ANY}functions\.{_ANY}uniform", r.seeded(2, "seed")),
        (rf"{_ANY}RandomRDDs\.\w+", r.seeded(None, "seed")),
        (rf"{_ANY}cloudpickle\.{_ANY}loads?", r.DYNAMIC),
    ],
}


def _names_a_variable(call: Call | None) -> bool:
    """pandas reads `@name` from the caller's frame."""
    expression = call.argument(0, "expr") if call else None
    return expression is not None and "@" in (expression.text or "")


def _may_name_an_unkeyed_setting(call: Call | None) -> bool:
    """Keys leave out the settings that say where Spark runs, such as `spark.app.name`."""
    name = call.argument(0, "key") if call else None
    return name is None or name.text is None or bool(_UNKEYED_SETTINGS.match(name.text))


def _pipes_to_a_program(call: Call | None) -> bool:
    command = call.argument(0, "command") if call else None
    return command is not None and (command.root != "const" or command.text is not None)


# A method of an unknown receiver is judged by its name and the shape of the call.
_METHODS: list[tuple[str, Rule]] = [
    ("read_text read_bytes iterdir rglob is_file is_dir is_symlink lstat readlink", r.READS),
    ("write_text write_bytes mkdir rmdir symlink_to hardlink_to chmod tofile", r.WRITES),
    ("exists stat", r.READS.when(r.takes(0))),
    ("glob samefile", r.READS.when(r.takes(1))),
    ("unlink touch", r.WRITES.when(r.takes(0))),
    ("open", r.WRITES.when(lambda call: r.called(call) and r.opens_to_write(0)(call))),
    ("open", r.READS.when(r.called)),
    ("cwd home expanduser", r.ENVIRONMENT.when(r.takes(0))),
    ("now utcnow today", r.CLOCK.when(r.called)),
    ("to_csv to_json to_parquet to_html to_xml", r.WRITES.when(r.given(0, "path", "path_or_buf"))),
    ("to_string to_markdown to_latex", r.WRITES.when(r.given(None, "buf"))),
    ("to_pickle to_excel to_feather to_hdf to_sql to_orc to_stata to_clipboard", r.WRITES),
    ("savefig", r.WRITES),
    ("sample", replace(r.RANDOM, applies=r.called, seed=r.sample_seed)),
    ("seed", r.seeded(0, "a", "seed").when(r.called)),
    ("rvs", r.seeded(None, "random_state")),
    ("query eval", r.DYNAMIC.when(_names_a_variable)),
    ("attemptNumber taskAttemptId stageId getTaskInfos", r.IDENTITY.when(r.takes(0))),
    ("getLocalProperty cpus resources", r.ENVIRONMENT.when(r.called)),
    ("__globals__ __builtins__ __subclasses__ __getattribute__ __code__", r.DYNAMIC),
    ("f_globals f_locals f_back f_lineno tb_lineno", r.DYNAMIC),
]
# These names are too common to doubt unless the code has to do with pathlib.
_PATH_METHODS: list[tuple[str, Rule]] = [
    ("resolve absolute walk owner", r.READS.when(r.takes(0))),
    ("rename replace", r.WRITES.when(lambda c: c is not None and len(c.args) == 1 and not c[1])),
]
# A block runs on the driver, where it can call Spark.
_DRIVER_METHODS: list[tuple[str, Rule]] = [
    ("write writeStream", r.WRITES.when(r.not_called)),
    ("writeTo mergeInto saveAsTable insertInto save saveAsTextFile saveAsPickleFile", r.WRITES),
    ("saveAsSequenceFile saveAsHadoopFile saveAsHadoopDataset", r.WRITES),
    ("saveAsNewAPIHadoopFile saveAsNewAPIHadoopDataset", r.WRITES),
    ("createTempView createOrReplaceTempView registerTempTable", r.CHANGES),
    ("createGlobalTempView createOrReplaceGlobalTempView observe", r.CHANGES),
    ("addFile addPyFile addArchive addArtifact addArtifacts setCheckpointDir", r.CHANGES),
    ("conf.set conf.unset setConf setLocalProperty setSystemProperty", r.CHANGES),
    ("udf.register udtf.register dataSource.register registerJavaFunction", r.CHANGES),
    ("registerJavaUDAF dropTempView dropGlobalTempView createTable", r.CHANGES),
    ("setCurrentDatabase setCurrentCatalog recoverPartitions", r.CHANGES),
    ("catalog statusTracker getConf _conf conf.getAll sparkUser", r.SESSION),
    ("sparkHome pythonExec getCheckpointDir getJobTags listFiles listArchives", r.SESSION),
    ("inputFiles", r.SESSION),
    ("appName master", r.SESSION.when(r.not_called)),
    ("conf.get", r.SESSION.when(_may_name_an_unkeyed_setting)),
    ("applicationId startTime uiWebUrl", r.IDENTITY),
    ("takeSample sampleByKey sampleBy", r.seeded(2, "seed")),
    ("randomSplit", r.seeded(1, "seed")),
    ("pipe", r.PROCESS.when(_pipes_to_a_program)),
    ("_jvm _jsc _jdf _jrdd _jsparkSession _gateway", r.JVM),
]

READS_LOCAL_ZONE = _words(
    "fromtimestamp timestamp astimezone mktime localtime ctime tzname altzone tzlocal"
)


def _by_name(*tables: list[tuple[str, Rule]]) -> dict[str, list[Rule]]:
    found: dict[str, list[Rule]] = {}
    for names, rule in (row for table in tables for row in table):
        for name in names.split():
            found.setdefault(name, []).append(rule)
    return found


METHODS = _by_name(_METHODS)
DRIVER_METHODS = _by_name(_METHODS, _DRIVER_METHODS)
PATH_METHODS = _by_name(_PATH_METHODS)


def public_name(module: str) -> str:
    """`os` for `posix`, `io` for `_io`: the name under which the tables know a standard module."""
    plain = module if module.startswith("__") else module.lstrip("_")
    return _ALIASES.get(plain, plain)


@cache
def rows_for(name: str, standard: bool) -> list[tuple[int, Rule | None]]:
    """The rows that match a dotted name, each with how many trailing parts it leaves unmatched."""
    top, _, rest = name.partition(".")
    rows = _TABLES.get(top, [])
    if standard and top not in PURE_MODULES:
        rows = [*rows, ("", r.OUTSIDE)]
    found: list[tuple[int, Rule | None]] = []
    for pattern, rule in rows:
        match = re.match(rf"({pattern})(?=\.|$)", rest) if pattern else None
        if match or not pattern:
            found.append((rest[match.end() :].count(".") if match else 0, rule))
    return found
