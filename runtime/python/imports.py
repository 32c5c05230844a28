from __future__ import annotations

import contextlib
import ctypes
import functools
import glob
import hashlib
import numbers
import os
import platform
import re
import reprlib
import shlex
import shutil
import subprocess
import tempfile
import threading
import warnings
import weakref
from typing import Any

import numpy as np
