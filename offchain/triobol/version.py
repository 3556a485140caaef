"""The installed version, which stored files record."""

from importlib.metadata import version

VERSION = version("triobol")
