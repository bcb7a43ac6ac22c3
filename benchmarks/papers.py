"""Whole-process times of the command line, beside the time that it takes to import SymPy."""

from timing import command_seconds, print_machine, print_table

import symrel

if __name__ == "__main__":
    papers = symrel.papers()
    two = [str(papers[name]) for name in ("kim2015-standby", "kim-chung-weibull")]
    commands = {
        "`symrel --help`": ["--help"],
        "The two standby papers": ["check", *two],
        f"`symrel papers`, all {len(papers)}": ["papers"],
        "The same with every diagnosis": ["check", *map(str, papers.values())],
    }
    print_machine()
    baseline = command_seconds("-c", "import sympy")
    times = ((name, command_seconds("-m", "symrel", *arguments)) for name, arguments in commands.items())
    rows = ((name, f"{seconds:.2f} s", f"{seconds / baseline:.1f}") for name, seconds in times)
    print_table(("Command", "Time", "Times `import sympy`"), rows)
