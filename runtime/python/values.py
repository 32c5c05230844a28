# Between Python's values and the C library's. A type is a scalar's name, ("sequence", element) or ("tuple", items...).

_SCALARS = {
    "int": ctypes.c_int32,
    "long": ctypes.c_int64,
    "f32": ctypes.c_float,
    "f64": ctypes.c_double,
    "bool": ctypes.c_bool,
    "char": ctypes.c_uint8,
}


class _Sequence(ctypes.Structure):
    _fields_ = [("data", ctypes.c_size_t), ("length", ctypes.c_size_t)]


class _Mismatch(Exception):
    """A value does not fit its type."""


@functools.lru_cache(maxsize=None)
def _ctype(type_):
    if type_ in _SCALARS:
        return _SCALARS[type_]
    if type_[0] == "sequence":
        return _Sequence
    fields = [(f"item{k}", _ctype(item)) for k, item in enumerate(type_[1:], 1)]
    return type("Tuple", (ctypes.Structure,), {"_fields_": fields})


@functools.lru_cache(maxsize=None)
def _dtype(type_):
    return np.dtype(_ctype(type_))


def _describe(type_):
    if type_ in _SCALARS:
        return "float" if type_[0] == "f" else type_
    parts = ", ".join(_describe(part) for part in type_[1:])
    return f"[{parts}]" if type_[0] == "sequence" else f"({parts})"


def _array_of(type_, values, alive):
    """The values side by side as C has them. `alive` collects the arrays that they point to."""
    if isinstance(values, np.matrix):
        values = np.asarray(values)
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype == _dtype(type_) and _is_flat(type_):
        if np.ma.is_masked(values):
            raise _Mismatch("it has masked values")
        return np.require(values, requirements="CA")
    if type_ == "char" and isinstance(values, (str, bytes)):
        return np.frombuffer(values.encode() if isinstance(values, str) else values, np.uint8)
    if isinstance(values, (str, bytes, dict, set)) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) == 0:
        raise _Mismatch(f"expected [{_describe(type_)}], but found {reprlib.repr(values)}")
    if type_ in _SCALARS:
        return _scalars_of(type_, values)
    return (_sequences_of if type_[0] == "sequence" else _tuples_of)(type_, values, alive)


def _is_flat(type_):
    return type_ in _SCALARS or (type_[0] == "tuple" and all(map(_is_flat, type_[1:])))


def _scalars_of(type_, values):
    """Nothing converts inexactly but a float."""
    if type_ == "char":
        values = [ord(c) if isinstance(c, (str, bytes)) and len(c) == 1 and ord(c) < 128 else c for c in values]
    given = values if isinstance(values, np.ndarray) else np.array(values, dtype=None if hasattr(values, "dtype") else object)
    if np.ma.is_masked(given) or given.ndim != 1:
        raise _Mismatch(f"expected [{_describe(type_)}], but found an array of shape {given.shape}, or with masked values")
    if given.dtype.kind in "Mm" and type_ == "long" and not np.isnat(given).any():
        given = given.astype(f"{given.dtype.kind}8[ms]").astype(np.int64)
    is_number = given.dtype.kind in "biuf"
    wrong = [] if is_number else [x for x in given if not isinstance(x, (numbers.Real, np.bool_))][:1]
    if wrong:
        raise _Mismatch(f"expected {_describe(type_)}, but found {reprlib.repr(wrong[0])}")
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            converted = np.ascontiguousarray(given, _dtype(type_))
            fits = ~np.isinf(converted) | (converted == given) if type_[0] == "f" else converted == given
    except (OverflowError, ValueError) as error:
        raise _Mismatch(f"a number is no {_describe(type_)}: {error}") from None
    if not np.all(fits):
        raise _Mismatch(f"{given[np.argmin(fits)]}, at {np.argmin(fits)}, is no {_describe(type_)}")
    return converted


def _are_arrays(values, count):
    return isinstance(values, tuple) and len(values) == count and all(isinstance(v, np.ndarray) for v in values)


def _sequences_of(type_, values, alive):
    """From a list of rows, an array with an axis more, or a tuple of two arrays: offsets and values."""
    element = type_[1]
    if _are_arrays(values, 2) and values[0].dtype.kind in "iu":
        offsets, flat = _scalars_of("long", values[0]), _array_of(element, values[1], alive)
        if len(offsets) == 0 or offsets[0] != 0 or offsets[-1] != len(flat) or (np.diff(offsets) < 0).any():
            raise _Mismatch(f"offsets must have one more than the rows, and rise from 0 to {len(flat)}; give two rows as a list")
    elif isinstance(values, np.ndarray) and values.ndim > 1:
        rows, width = values.shape[:2]
        offsets = np.arange(rows + 1) * width
        flat = _array_of(element, np.asanyarray(values).reshape(rows * width, *values.shape[2:]), alive)
    else:
        arrays = [_array_of(element, row, alive) for row in values]
        alive.append(arrays)
        return np.array([(array.ctypes.data, len(array)) for array in arrays], _dtype(type_))
    alive.append(flat)
    sequences = np.empty(len(offsets) - 1, _dtype(type_))
    sequences["data"] = flat.ctypes.data + offsets[:-1] * flat.itemsize
    sequences["length"] = np.diff(offsets)
    return sequences


def _tuples_of(type_, values, alive):
    """From a list of tuples, an array of records or of rows, a data frame, or a tuple of arrays: the columns."""
    items = type_[1:]
    if hasattr(values, "columns"):
        columns = [np.asarray(values[name]) for name in values.columns]
    elif isinstance(values, np.ndarray) and (values.dtype.names or values.ndim > 1):
        columns = [values[name] for name in values.dtype.names] if values.dtype.names else list(values.swapaxes(0, 1))
    elif _are_arrays(values, len(items)):
        columns = values
    else:
        for row in values:
            if isinstance(row, (str, bytes, dict, set)) or not hasattr(row, "__len__") or len(row) != len(items):
                raise _Mismatch(f"expected {_describe(type_)}, but found {reprlib.repr(row)}")
        columns = [[row[k] for row in values] for k in range(len(items))]
    if len(columns) != len(items) or len({len(column) for column in columns}) > 1:
        raise _Mismatch(f"expected {len(items)} columns of one length, but found {[len(column) for column in columns]}")
    tuples = np.zeros(len(columns[0]), _dtype(type_))
    for name, item, column in zip(tuples.dtype.names, items, columns):
        tuples[name] = _array_of(item, column, alive)
    return tuples


class _Memory:
    """Shows NumPy some elements of a result, and keeps their block for as long as an array needs it."""

    def __init__(self, data, size, block):
        self.__array_interface__ = {"version": 3, "shape": (size,), "typestr": "|u1", "data": (data, False)}
        self.block = block


def _sequence_at(element, data, length, block):
    dtype = _dtype(element)
    array = np.asarray(_Memory(data, length * dtype.itemsize, block)).view(dtype) if length else np.empty(0, dtype)
    if element == "char":
        return _text_of(array.tobytes())
    return array if _is_flat(element) else _values_of(element, array, lambda _: block)


def _values_of(type_, array, block_of):
    """A list of Python's values. `block_of` gives what owns the memory at an address."""
    if type_ in _SCALARS:
        return [chr(code) for code in array.tolist()] if type_ == "char" else array.tolist()
    if type_[0] == "sequence":
        return [_sequence_at(type_[1], data, length, block_of(data)) for data, length in array.tolist()]
    return list(zip(*(_values_of(item, array[name], block_of) for item, name in zip(type_[1:], array.dtype.names))))


def _text_of(data):
    """Bytes that are not UTF-8 become one character each, so that none is lost."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")
