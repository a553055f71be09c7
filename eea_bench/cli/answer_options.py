"""The options for answer files, which `check` and `compare` share."""

from argparse import ArgumentParser


def add_answer_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--numbered-from",
        type=int,
        choices=(0, 1),
        help="the number of the first station in an answer (default: 1 for MATLAB's and Octave's "
        "files, else 0); the number before it means unserved",
    )
    parser.add_argument("--variable", metavar="NAME", help="the variable or sheet with the answer")
