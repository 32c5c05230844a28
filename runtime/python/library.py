# Builds the C library at the first call, and calls it. `ctypes` releases the interpreter lock meanwhile.

_KINDS = {1: "argument", 2: "runtime", 3: "unavailable"}
_REPORT = re.compile(r"(.*?):(\d+):(\d+): error: (.*)\n  [^\n]*\n[ \t]*\^+$", re.DOTALL)
_FLAGS = ["-std=gnu11", "-O2", "-fno-math-errno", "-fno-trapping-math", "-fPIC", "-shared", "-pthread", "-w"]


class NeslError(Exception):
    """A failed call. `kind` is "argument", "runtime" or "unavailable", and `reason` is the message without its place."""

    def __init__(self, kind: str, report: str) -> None:
        super().__init__(kind, report)
        place = _REPORT.match(report)
        self.kind = kind
        self.file: str | None = place[1] if place else None
        self.line: int | None = int(place[2]) if place else None
        self.column: int | None = int(place[3]) if place else None
        self.reason: str = place[4] if place else re.sub("^error: ", "", report)

    def __str__(self) -> str:
        return self.args[1] if self.file else self.reason


class Handle:
    """A sequence that stays in the library, and can be an argument. It is disposed of when it is collected."""

    def __init__(self, library, type_, number):
        self._library, self._type, self._value = library, type_, _Sequence(0, number)
        self._finalizer = weakref.finalize(self, library.dispose, type_, self._value)
        self._finalizer.atexit = False

    def read(self) -> Any:
        """A copy of the sequence."""
        return self._library.read(self._type, self._value)

    def dispose(self) -> None:
        self._finalizer()


def _cache_folder():
    """None unless only this user can write to it."""
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = os.path.join(os.environ.get("NESSIE_CACHE") or os.path.join(caches, "nessie-ts"), "python")
    try:
        for path in (os.path.dirname(folder), folder):
            os.makedirs(path, mode=0o700, exist_ok=True)
            status = os.stat(path)
            if status.st_uid != os.getuid() or status.st_mode & 0o022 or not os.access(path, os.W_OK):
                return None
    except OSError:
        return None
    return os.path.abspath(folder)


def _processor():
    try:
        with open("/proc/cpuinfo", encoding="latin-1") as file:
            return re.findall(r"^(?:model name|flags|Features|CPU part).*", file.read().split("\n\n")[0], re.MULTILINE)
    except OSError:
        return platform.processor()


def _build(source, folder):
    """Gives the path of the shared object."""
    compiler = shlex.split(os.environ.get("CC", "")) or [next(filter(shutil.which, ["gcc", "cc", "clang"]), "cc")]
    command = compiler + _FLAGS + shlex.split(os.environ.get("NESSIE_CFLAGS", ""))
    key = hashlib.sha256(repr((command, platform.machine(), _processor())).encode() + source).hexdigest()[:32]
    for path in glob.glob(os.path.join(glob.escape(folder), f"{key}.*.so")):
        if path.endswith(f".{_digest(path)}.so"):
            return path
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        code, built = os.path.join(scratch, "library.c"), os.path.join(scratch, "library.so")
        with open(code, "wb") as file:
            file.write(source)
        for features in (["-march=native"], []):
            try:
                run = subprocess.run(command + features + [code, "-o", built, "-lm"], capture_output=True, check=False)
            except OSError as error:
                raise NeslError("unavailable", f"a C compiler is needed, and {compiler[0]} cannot be run: {error.strerror}") from None
            if run.returncode == 0:
                path = os.path.join(folder, f"{key}.{_digest(built)}.so")
                os.replace(built, path)
                return path
    raise NeslError("unavailable", f"{compiler[0]} cannot build the library:\n{_text_of(run.stderr)[:2000]}")


def _digest(path):
    with open(path, "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()[:32]


class _Block:
    """The memory of one outermost sequence of a result."""

    def __init__(self, free, data):
        weakref.finalize(self, free, ctypes.c_void_p(data)).atexit = False


class _Library:
    def __init__(self, source, functions, handles):
        """`functions` has the C names, the parameters and the results; `handles` the C names that read and dispose."""
        self.source, self.functions, self.handles = source, functions, handles
        self.lock, self.loaded = threading.Lock(), None

    @property
    def c(self):
        with self.lock:
            if self.loaded is None:
                source, cache = self.source.encode(), _cache_folder()
                with contextlib.nullcontext(cache) if cache else tempfile.TemporaryDirectory() as folder:
                    self.loaded = ctypes.CDLL(_build(source, folder))
                self.loaded.nesl_error.restype = ctypes.c_char_p
            return self.loaded

    def call(self, name, values, keeps=False):
        if name not in self.functions:
            raise NeslError("argument", f"there is no function {name!r}; there are {', '.join(self.functions)}")
        symbols, parameters, types = self.functions[name]
        if len(values) != len(parameters):
            raise NeslError("argument", f"{name} takes {len(parameters)} arguments, not {len(values)}")
        alive = []
        arguments = [self.argument(*parameter, value, alive) for parameter, value in zip(parameters, values)]
        results = self.invoke(symbols[keeps], arguments, types)
        values = [(self.kept if keeps else self.value)(type_, result) for type_, result in zip(types, results)]
        return values[0] if len(values) == 1 else tuple(values)

    def argument(self, name, type_, value, alive):
        try:
            return _ctype(type_).from_buffer_copy(self.one(type_, value, alive))
        except _Mismatch as error:
            raise NeslError("argument", f"{name}: {error}") from None

    def one(self, type_, value, alive):
        """An array of one element. Handles may stand for the sequences that are inside no other."""
        if type(value).__name__ == "Handle" and hasattr(value, "_library"):
            if value._library is not self or not value._finalizer.alive:
                raise _Mismatch("the handle has been disposed of, or is another module's")
            if value._type != type_:
                raise _Mismatch(f"expected {_describe(type_)}, but the handle holds {_describe(value._type)}")
            return np.array([(0, value._value.length)], _dtype(type_))
        if type_[0] != "tuple" or not isinstance(value, (tuple, list)) or len(value) != len(type_) - 1:
            return _array_of(type_, [value], alive)
        array = np.zeros(1, _dtype(type_))
        for field, item, part in zip(array.dtype.names, type_[1:], value):
            array[field] = self.one(item, part, alive)
        return array

    def invoke(self, symbol, arguments, types=()):
        results = [np.zeros(1, _dtype(type_)) for type_ in types]
        self.check(getattr(self.c, symbol)(*arguments, *(ctypes.c_void_p(result.ctypes.data) for result in results)))
        return results

    def check(self, status):
        self.c.fflush(None)
        if status != 0:
            raise NeslError(_KINDS[status], _text_of(self.c.nesl_error()))

    def value(self, type_, result):
        return _values_of(type_, result, lambda data: _Block(self.c.nesl_free, data))[0]

    def kept(self, type_, result):
        if type_[0] == "tuple":
            return tuple(self.kept(item, result[name]) for item, name in zip(type_[1:], result.dtype.names))
        return Handle(self, type_, int(result["length"][0])) if type_[0] == "sequence" else self.value(type_, result)

    def read(self, type_, handle):
        return self.value(type_, self.invoke(self.handles[type_][0], [handle], [type_])[0])

    def dispose(self, type_, handle):
        # It fails only if `restart` has disposed of it already.
        getattr(self.c, self.handles[type_][1])(handle)
