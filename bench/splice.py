"""Replaces a generated section of the docs."""

from __future__ import annotations

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def splice(page: str, section: str, text: str) -> None:
    path = ROOT / page
    begin, end = f"<!-- begin {section} -->\n", f"<!-- end {section} -->"
    old = path.read_text("utf-8")
    path.write_text(f"{old[: old.index(begin)]}{begin}{text.strip()}\n\n{old[old.index(end) :]}", "utf-8")


def machine() -> str:
    """Name the processor, and say how many there are."""
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    fields = {name.strip(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
    model = f" (family {fields['cpu family']}, model {fields['model']})" if "cpu family" in fields else ""
    flags = fields.get("flags", fields.get("Features", "")).split()
    names = {"avx512f": "AVX-512", "avx2": "AVX2", "asimd": "NEON"}
    vectors = next((f" with {name}" for flag, name in names.items() if flag in flags), "")
    name = fields.get("model name", "an unnamed processor")
    return f"{int(fields['processor']) + 1} cores of {name}{model}{vectors}, Linux"
