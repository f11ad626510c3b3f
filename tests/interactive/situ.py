"""Where the repository is, and the binary under test."""
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SITU = os.environ.get("SITU", str(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/situ"))
