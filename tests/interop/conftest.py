"""Checks against heavy outside tools. They use the end-to-end tests' support code."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
