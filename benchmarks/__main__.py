"""Print the benchmarks' tables as Markdown: python -m benchmarks [PART ...]."""

import argparse
from pathlib import Path

from benchmarks import (
    changes,
    exact,
    expertise,
    lottery,
    proof,
    quality,
    relax,
    rules,
    scale,
    solver_class,
    tight,
)

_PARTS = {
    "quality": quality.whole_venues,
    "protocol": quality.protocol,
    "stock": solver_class.against_stock,
    "dense": solver_class.dense,
    "tight": tight.tight,
    "exact": exact.exact,
    "rules": rules.rules,
    "tight_rules": tight.under_rules,
    "relax": relax.relax,
    "changes": changes.changes,
    "lottery": lottery.lottery,
    "proof": proof.checks,
    "scale": scale.file_to_file,
    "expertise": expertise.accuracy,
    "text": expertise.at_scale,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(_PARTS)}")
    parser.add_argument(
        "--data",
        type=Path,
        default=Path(__file__).resolve().parents[2] / "shared" / "data",
        help="a folder with the real venues and `expertise`; missing ones are skipped",
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seeds", type=int, default=3, metavar="N", help="to try, for `tight`")
    parser.add_argument(
        "--against", type=Path, metavar="DIR", help="a checkout of another release, for `tight`"
    )
    parser.add_argument(
        "--shrink",
        type=int,
        default=1,
        metavar="N",
        help="divide the made-up venues' sizes and the number of samples by N, for a quick look",
    )
    args = parser.parse_args()
    if unknown := set(args.parts) - set(_PARTS):
        parser.error(f"there is no part {min(unknown)}. Use {', '.join(_PARTS)}.")
    if not 1 <= args.shrink <= 100:
        parser.error("--shrink must be from 1 to 100.")
    for part in args.parts or _PARTS:
        print(f"\n## {part}\n", flush=True)
        _PARTS[part](args)


if __name__ == "__main__":
    main()
