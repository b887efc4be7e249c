"""Runs FrontProofs.sol on dist/front.json, and then on each planted fault. See scripts/prove."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from faults import FAULTS, Fault

ROOT = Path(__file__).resolve().parents[3]
# As in FrontProofs.sol.
PROGRAM = 0x9209
# The exit codes that halmos gives each proof.
PROVED, REFUTED = 0, 1


def deployed(runtime_code: str, program_offsets: list[int]) -> bytes:
    """The front's code as its constructor leaves it."""
    code = bytearray.fromhex(runtime_code.removeprefix("0x"))
    for offset in program_offsets:
        code[offset : offset + 32] = PROGRAM.to_bytes(32, "big")
    return bytes(code)


def released_front() -> bytes:
    front = json.loads((ROOT / "dist/front.json").read_text())
    return deployed(front["runtimeCode"], front["programOffsets"])


def faulty_front(fault: Fault) -> bytes:
    """Compiles a copy of the source, with the fault in it, as the release is compiled."""
    with tempfile.TemporaryDirectory() as folder:
        sources = Path(shutil.copytree(ROOT / "packages/solidity/src", Path(folder, "src")))
        files = [
            path for path in sources.glob("SessionKeyRegistry*") if fault.right in path.read_text()
        ]
        if len(files) != 1:
            sys.exit(
                f"error: {len(files)} of the front's files have `{fault.right}`: update faults.py"
            )
        files[0].write_text(files[0].read_text().replace(fault.right, fault.wrong))
        command = ["node", ROOT / "scripts/solc.mjs", sources / "SessionKeyRegistryFront.sol"]
        front = json.loads(subprocess.check_output(command))["SessionKeyRegistryFront"]
    return deployed(front["deployedBytecode"], [place["start"] for place in front["immutables"]])


def run_proofs(code: bytes, *options: str) -> tuple[dict[str, dict[str, Any]], str]:
    """The result of each proof by its name, and what halmos printed."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.json")
        command = [
            *("halmos", "--root", ROOT, "--forge-build-out", "target/forge/proofs/out"),
            *("--contract", "FrontProofs", "--function", "prove", "--panic-error-codes", "*"),
            *("--solver", "yices", "--solver-timeout-assertion", "2m", "--no-status"),
            *("--json-output", report, *options),
        ]
        environment = {**os.environ, "FOUNDRY_PROFILE": "proofs", "FRONT_CODE": f"0x{code.hex()}"}
        run = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
        suites = json.loads(report.read_text())["test_results"] if report.exists() else {}
    results = {
        result["name"].split("(")[0]: result for suite in suites.values() for result in suite
    }
    return results, run.stdout + run.stderr


def prove_release() -> None:
    results, printed = run_proofs(released_front())
    for name, result in results.items():
        # halmos only warns when it cuts a loop short, and that would be no proof.
        if result["exitcode"] != PROVED or result["num_bounded_loops"] != 0:
            sys.exit(f"{printed}\nerror: {name} does not hold of dist/front.json")
        print(f"proved   {name}, on {result['num_paths'][0]} paths", flush=True)
    if results.keys() != {fault.proof for fault in FAULTS}:
        sys.exit(f"{printed}\nerror: the proofs that ran are not those that faults.py names")


def refute(fault: Fault) -> None:
    options = ("--match-test", rf"^{fault.proof}\(", "--early-exit")
    results, printed = run_proofs(faulty_front(fault), *options)
    if [result["exitcode"] for result in results.values()] != [REFUTED]:
        sys.exit(f"{printed}\nerror: {fault.proof} found no counterexample when {fault.effect}")
    print(f"refuted  {fault.proof}, when {fault.effect}", flush=True)


if __name__ == "__main__":
    prove_release()
    for planted in FAULTS:
        refute(planted)
