"""The one line that every benchmark prints for a figure."""


def report(work: str, figure: str, target: str = "", *, met: bool | None = None) -> None:
    verdict = "" if met is None else f"{'met' if met else 'MISSED'}: {target}"
    print(f"{work:<58}{figure:>22}   {verdict}".rstrip(), flush=True)
