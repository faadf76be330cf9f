"""Under Wine matplotlib may be absent. A test then counts as skipped from where it would draw."""

import importlib.util
import sys

import pytest


@pytest.fixture(autouse=True)
def skip_pictures_without_matplotlib(monkeypatch):
    if sys.platform == "win32" and not importlib.util.find_spec("matplotlib"):
        class Finder:
            @staticmethod
            def find_spec(name, *_):
                if name == "matplotlib":
                    pytest.skip("matplotlib is not installed")

        monkeypatch.setattr(sys, "meta_path", [Finder, *sys.meta_path])
