"""Markdown tables, printed a row at a time so that a long benchmark shows its progress."""


def print_header(labels: list[str], figures: list[str]) -> None:
    print_row([*labels, *figures])
    print(f"|{'---|' * len(labels)}{'---:|' * len(figures)}")


def print_row(cells: list[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
